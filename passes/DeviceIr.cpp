#include "ir/gate/GateDialect.h"
#include "passes/GateIr.h"

#include "mlir/IR/Builders.h"

// The device as a dictionary. Its `qubits` are rows of id, gate error and readout error. Its
// `couplers` are rows of two ids, the error, and the error of rzz or -1.

namespace qopt {
namespace {

constexpr std::array<llvm::StringLiteral, 4> gateSets{"ibm", "rigetti", "ionq", "quantinuum"};
constexpr std::array<llvm::StringLiteral, 4> entanglers{"cz", "ecr", "iswap", "rzz"};

[[noreturn]] void failDevice() {
  throw Error("the module has no valid 'gate.device'", "run attach-device first");
}

template <typename Attribute>
Attribute entry(mlir::DictionaryAttr device, llvm::StringRef name) {
  const auto found = device ? device.getAs<Attribute>(name) : nullptr;
  if (!found)
    failDevice();
  return found;
}

template <typename Choice>
Choice choice(mlir::DictionaryAttr device, llvm::StringRef name,
              llvm::ArrayRef<llvm::StringLiteral> names) {
  const auto *found = llvm::find(names, entry<mlir::StringAttr>(device, name).getValue());
  if (found == names.end())
    failDevice();
  return static_cast<Choice>(found - names.begin());
}

} // namespace

void writeDevice(mlir::ModuleOp module, const Device &device) {
  mlir::Builder builder(module);
  std::vector<double> qubits;
  for (const auto &[id, qubit] : device.qubits)
    qubits.insert(qubits.end(), {1.0 * id, qubit.gateError, qubit.readoutError});
  std::vector<double> couplers;
  for (const auto &[pair, coupler] : device.couplers)
    couplers.insert(couplers.end(), {1.0 * pair.first, 1.0 * pair.second, coupler.error,
                                     coupler.rzzError.value_or(-1)});
  mlir::NamedAttrList entries;
  entries.set("name", builder.getStringAttr(device.name));
  entries.set("gates", builder.getStringAttr(gateSets[static_cast<size_t>(device.gateSet)]));
  entries.set("entangler",
              builder.getStringAttr(entanglers[static_cast<size_t>(device.entangler)]));
  entries.set("fractional", builder.getBoolAttr(device.usesFractionalGates));
  if (device.resetsQubits)
    entries.set("resets", builder.getUnitAttr());
  entries.set("qubits", builder.getDenseF64ArrayAttr(qubits));
  entries.set("couplers", builder.getDenseF64ArrayAttr(couplers));
  if (device.everyPair)
    entries.set("every_pair", builder.getF64FloatAttr(device.everyPair->error));
  module->setAttr(gate::deviceAttribute, builder.getDictionaryAttr(entries));
}

Device readDevice(mlir::ModuleOp module) {
  const auto entries = module->getAttrOfType<mlir::DictionaryAttr>(gate::deviceAttribute);
  Device device{.name = entry<mlir::StringAttr>(entries, "name").str(),
                .gateSet = choice<GateSet>(entries, "gates", gateSets),
                .entangler = choice<Entangler>(entries, "entangler", entanglers),
                .usesFractionalGates = entry<mlir::BoolAttr>(entries, "fractional").getValue(),
                .resetsQubits = entries.contains("resets")};
  const auto idOf = [](double number) {
    if (!(number >= 0 && number < Device::mostQubits))
      failDevice();
    return static_cast<uint32_t>(number);
  };
  for (llvm::ArrayRef<double> row = entry<mlir::DenseF64ArrayAttr>(entries, "qubits");
       row.size() >= 3; row = row.drop_front(3))
    device.qubits[idOf(row[0])] = {row[1], row[2]};
  for (llvm::ArrayRef<double> row = entry<mlir::DenseF64ArrayAttr>(entries, "couplers");
       row.size() >= 4; row = row.drop_front(4)) {
    if (!device.qubits.contains(idOf(row[0])) || !device.qubits.contains(idOf(row[1])))
      failDevice();
    device.couplers[{idOf(row[0]), idOf(row[1])}] = {row[2], row[3] < 0 ? std::nullopt
                                                                        : std::optional(row[3])};
  }
  if (const auto error = entries.getAs<mlir::FloatAttr>("every_pair"))
    device.everyPair = {error.getValueAsDouble(), device.usesFractionalGates
                                                      ? std::optional(error.getValueAsDouble())
                                                      : std::nullopt};
  return device;
}

} // namespace qopt
