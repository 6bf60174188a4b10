#include "driver/import/Recording.h"

#include "core/Polling.h"
#include "driver/import/Import.h"
#include "ir/pauli/CircuitIr.h"
#include "passes/GateIr.h"
#include "passes/Passes.h"
#include "synthesis/Blocks.h"
#include "synthesis/Peephole.h"
#include "synthesis/Synthesis.h"

#include <algorithm>

namespace qopt {
namespace {

/// A layout may list the file's idle qubits too, or only those in use.
std::vector<uint32_t> layoutFor(std::span<const uint32_t> inFile,
                                std::span<const uint32_t> listed) {
  if (listed.size() == inFile.size())
    return {listed.begin(), listed.end()};
  if (listed.size() <= inFile.back())
    throw Error("--layout lists " + countOf(listed.size(), "qubit") + ", but the circuit uses " +
                std::to_string(inFile.size()) + ", up to qubit " + std::to_string(inFile.back()));
  std::vector<uint32_t> layout;
  for (const uint32_t qubit : inFile)
    layout.push_back(listed[qubit]);
  return layout;
}

std::shared_ptr<const EncodedModel> plainBits(uint32_t count) {
  Model model;
  for (uint32_t bit = 0; bit < count; ++bit)
    model.addVariable({"c[" + std::to_string(bit) + "]"});
  return std::make_shared<EncodedModel>(std::move(model));
}

/// One way to state the imported circuit.
struct Form {
  CompiledCircuit read;
  std::vector<Angle> scalars;
};

/// By a short search. Infinite if it does not fit.
double trialCostOf(const Form &form, const CompilerSettings::Target &target) {
  // Where the forms differ enough to matter, they do so by far more than a longer search gains.
  constexpr double shareOfEffort = 0.05;
  synthesis::Options options = target.synthesis;
  options.effort *= shareOfEffort;
  try {
    const Device device =
        target.device
            ? *target.device
            : loadDevice("all:" + std::to_string(std::max(form.read.circuit.qubits, 2U)), {});
    synthesis::Gates gates =
        synthesize(synthesis::rotationListOf(form.read.circuit, form.scalars, false), device,
                   options)
            .circuit.gates;
    synthesis::cancelGates(gates);
    const synthesis::GateCost cost = synthesis::costOf(gates, device);
    if (options.goal == synthesis::Goal::Fidelity && !device.isIdeal)
      return cost.infidelity;
    return static_cast<double>(options.goal == synthesis::Goal::Depth ? cost.depth : cost.gates);
  } catch (const Error &) {
    Polling::poll();
    return HUGE_VAL;
  }
}

Form bestFormOf(Import &imported, std::vector<std::string> &parameters) {
  const CompilerSettings &settings = imported.settings;
  const std::vector<uint32_t> &inFile = imported.qubitsInFile;
  const auto present = [&] {
    Form form{readCircuit(imported.function()), readScalars(imported.function(), parameters)};
    if (!settings.layout.empty())
      form.read.circuit.layout =
          inFile.empty() ? std::vector<uint32_t>() : layoutFor(inFile, settings.layout);
    return form;
  };
  Form written = present();
  if (inFile.empty())
    return written;
  imported.runWatched(createRecoverRotations(), Pipeline::Blame::Input);
  std::vector forms{present(), written};
  if (!settings.target)
    return std::move(forms.front());
  // It may have been routed for this very chip.
  if (settings.layout.empty() && settings.target->device && !settings.target->device->everyPair)
    forms.emplace_back(std::move(written)).read.circuit.layout = inFile;
  std::vector<double> costs;
  costs.reserve(forms.size());
  for (const Form &form : forms)
    costs.push_back(trialCostOf(form, *settings.target));
  return std::move(forms[std::ranges::min_element(costs) - costs.begin()]);
}

} // namespace

Recording recordingOf(const ImportRequest &request, const CompilerSettings &settings) {
  Import imported(request, settings);
  Parameters parameters;
  const Form form = bestFormOf(imported, parameters.names);
  for (const std::string &name : parameters.names) {
    if (!request.isSymbolic && !request.values.contains(name))
      throw Error(Diagnostic{.place = {request.file.name},
                             .message = "the parameter " + quote(name) + " has no value",
                             .help = "give it with --set NAME=VALUE, or compile with --symbolic"});
    parameters.values.push_back(request.values.contains(name) ? request.values.at(name) : 0);
  }

  // As in a program's circuit, every value becomes an argument.
  Recording recording{.circuit = form.read.circuit, .hasStarted = true, .isImported = true};
  CircuitArguments &arguments = recording.arguments;
  const CircuitArguments derived = form.read.completed({});
  forEachOperand(
      recording.circuit,
      [&](ScalarOperand &scalar) {
        const Angle &angle = parameters.scalars.emplace_back(
            scalar.argument ? form.scalars[*scalar.argument] : scalar.constant);
        scalar = {static_cast<uint32_t>(arguments.scalars.size())};
        recording.angles.push_back(
            Real::of(arguments.scalars.emplace_back(checkedAngle(angle.at(parameters.values)))));
      },
      [&](ArrayOperand &array) {
        arguments.arrays.push_back(array.in(derived));
        array = {static_cast<uint32_t>(arguments.arrays.size() - 1)};
      });
  if (request.isSymbolic)
    recording.parameters = std::move(parameters);
  recording.model = plainBits(recording.circuit.qubits - recording.circuit.unmeasured);
  return recording;
}

} // namespace qopt
