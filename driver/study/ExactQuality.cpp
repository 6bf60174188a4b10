#include "driver/study/ExactQuality.h"

#include "core/Polling.h"
#include "driver/study/Digest.h"
#include "runtime/Run.h"
#include "runtime/VariableBits.h"
#include "runtime/values/State.h"

namespace qopt::studies {
namespace {

constexpr uint32_t widestState = 24;
constexpr uint32_t widestNoisyState = 10;
constexpr uint32_t widestTable = 20;
/// Less than this is the rounding of an amplitude that is 0.
constexpr double leastProbability = 1e-24;

class Tally {
public:
  explicit Tally(const Model &model) : model(model) {}

  void add(double objective, double probability) {
    total += probability;
    if (probability < leastProbability || std::isnan(objective))
      return;
    feasible += probability;
    weighted += probability * objective;
    if (best && ties(objective, *best)) {
      atBest += probability;
    } else if (!best || model.asMinimum(objective) < model.asMinimum(*best)) {
      best = objective;
      atBest = probability;
    }
  }

  Quality quality() const {
    return {feasible / total, best ? std::optional(weighted / feasible) : std::nullopt, best,
            atBest / total, true};
  }

private:
  const Model &model;
  double total = 0;
  double feasible = 0;
  double weighted = 0;
  std::optional<double> best;
  double atBest = 0;
};

const std::vector<double> &objectivesOf(const EncodedModel &problem, ObjectiveTable &table) {
  std::string name = digestOf(problem.model);
  for (const Encoding::Code &code : problem.encoding.codes) {
    name += ";" + std::to_string(code.offset);
    for (const int64_t weight : code.weights)
      name += "," + std::to_string(weight);
  }
  if (table.problem == name)
    return table.objectives;
  std::vector<double> objectives(size_t{1} << variableQubits(problem.encoding));
  for (uint64_t basis = 0; basis < objectives.size(); ++basis) {
    Polling::pollAt(basis);
    const std::vector<int64_t> values = problem.encoding.decode({&basis, 1});
    objectives[basis] = violationsOf(problem.model, values, 1).empty()
                            ? evaluate(problem.model.objective, values)
                            : NAN;
  }
  table = {name, std::move(objectives)};
  return table.objectives;
}

Quality measure(SimulatedState &state, const EncodedModel &problem, bool isPlain,
                ObjectiveTable &table) {
  Tally tally(problem.model);
  if (isPlain) {
    for (const Level &level : state.distribution(problem.encoding.hamiltonian))
      tally.add(problem.model.asMinimum(level.energy) + 0.0, level.probability);
    return tally.quality();
  }
  const std::vector<double> &objectives = objectivesOf(problem, table);
  for (size_t basis = 0; const double probability : state.probabilities())
    tally.add(objectives[basis++ % objectives.size()], probability);
  return tally.quality();
}

} // namespace

std::optional<Quality> exactQualityOf(const StateValue &state, const EncodedModel &problem,
                                      ObjectiveTable &table) {
  constexpr double bytesPerBasisState = 64;
  Run &run = Run::current();
  const Encoding &encoding = problem.encoding;
  const Recording &recording = state.written();
  const uint32_t qubits = state.qubits();
  // Without penalties the energy is the objective.
  const bool isPlain = encoding.treatments.empty() && encoding.helpers.empty();
  if ((qubits != encoding.hamiltonian->size && qubits != variableQubits(encoding)) ||
      qubits > (run.settings.noise && !recording.isIdeal ? widestNoisyState : widestState) ||
      (!isPlain && variableQubits(encoding) > widestTable) || recording.isDynamic() ||
      recording.circuit.variant.calibrationBit || run.isDue() ||
      !run.memory.fits(std::ldexp(bytesPerBasisState, static_cast<int>(qubits))))
    return std::nullopt;

  // The result must not tell of a measurement that the program did not ask for.
  const Usage usage = *run.usage;
  std::optional<Quality> quality;
  try {
    const std::optional<double> error = run.usage->errorOf(
        [&] { quality = measure(*state.simulated().state, problem, isPlain, table); });
    const auto lost = [](const std::optional<MpsQuality> &cuts) {
      return cuts.value_or(MpsQuality()).discardedWeight;
    };
    if (std::max({error.value_or(0), lost(run.usage->mps), lost(run.usage->network)}) > 1e-10)
      quality.reset();
  } catch (const InternalError &) {
    throw;
  } catch (const Error &) {
    run.poll(); // Unless the run was stopped, this simulator lists no probabilities.
  }
  *run.usage = usage;
  return quality;
}

} // namespace qopt::studies
