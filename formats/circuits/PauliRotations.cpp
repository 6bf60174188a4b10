#include "core/Numbers.h"
#include "core/Polling.h"
#include "formats/Detect.h"
#include "formats/PauliSum.h"
#include "formats/circuits/CircuitReaders.h"

#include <algorithm>

namespace qopt::circuits {

ParsedCircuit readPauliRotations(const SourceFile &file, const ParameterValues & /*values*/,
                                 const WarningHandler &warn) {
  CircuitBuilder builder(file, warn);
  PauliSum sum(file, warn, false);
  sum.onTerm = [&](PauliString string, double coefficient, size_t offset) {
    builder.offset = offset;
    builder.add(Rotation{std::move(string), 2 * coefficient});
  };
  readPauliSum(sum, warn);
  return builder.finish(sum.qubits());
}

bool isOffDiagonalPauliList(const SourceFile &file) {
  const WarningHandler silent = [](const Diagnostic &) {};
  if (file.text.find_first_of("XY") == std::string::npos)
    return false;
  bool isOffDiagonal = false;
  try {
    if (qopt::detectFormat({file, false, {}, silent}) != DataFormat::Pauli)
      return false;
    PauliSum sum(file, silent, false);
    sum.onTerm = [&](const PauliString &string, double, size_t) {
      isOffDiagonal |=
          std::ranges::any_of(string, [](uint32_t factor) { return letterOf(factor) != Pauli::Z; });
    };
    readPauliSum(sum, silent);
  } catch (const Error &) {
    Polling::poll();
    return false; // A program may begin like a sum.
  }
  return isOffDiagonal;
}

std::string writePauliRotations(const synthesis::RotationList &list) {
  std::string text;
  const auto write = [&](const Rotation &rotation) {
    Polling::poll();
    if (!rotation.angle.isConstant())
      throw Error("a Pauli list has no parameters", "give their values with --set");
    std::string label(list.qubits, 'I');
    for (const uint32_t factor : rotation.string)
      label[list.qubits - 1 - qubitOf(factor)] = "IXZY"[static_cast<size_t>(letterOf(factor))];
    text += (text.empty() ? "[[\"" : ",\n [\"") + label + "\", " +
            formatReal(rotation.angle.constant / 2) + "]";
  };
  for (const synthesis::RotationList::Step &step : list.steps) {
    if (const auto *gate = std::get_if<synthesis::Gate>(&step))
      std::ranges::for_each(gate->pauliForm(), write);
    else
      write(std::get<Rotation>(step));
  }
  if (text.empty())
    write({});
  return text + "]\n";
}

} // namespace qopt::circuits
