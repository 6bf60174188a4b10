#include "driver/study/Observer.h"

#include "driver/study/Digest.h"
#include "runtime/Run.h"
#include "runtime/values/State.h"
#include "runtime/values/Values.h"
#include "solvers/reduction/Reduction.h"

namespace qopt::studies {
namespace {

/// Adds the time for which it lives to a total.
class Timer : Stopwatch {
public:
  explicit Timer(double &total) : total(total) {}
  Timer(const Timer &) = delete;
  ~Timer() { total += seconds(); }

private:
  double &total;
};

/// The gates on two qubits come last in the table of gates.
uint64_t cnotsOf(Gate gate) {
  return gate < Gate::Cx ? 0 : gate == Gate::Swap ? 3 : gate < Gate::Iswap ? 1 : 2;
}

/// A rotation about a string of weight w takes a ladder of 2 (w - 1) CNOTs, if all pairs are
/// coupled.
uint64_t ladderGates(const Circuit &circuit, const CircuitArguments &arguments) {
  uint64_t count = 0;
  for (const CircuitStep &step : circuit.steps) {
    if (const auto *gate = std::get_if<GateStep>(&step)) {
      count += cnotsOf(gate->gate);
      continue;
    }
    const auto &evolve = std::get<EvolveStep>(step);
    const auto coefficients = evolve.keptCoefficients(arguments);
    for (size_t term = 0; term < coefficients->size(); ++term)
      if (const size_t weight = (*evolve.strings)[term].size();
          weight > 1 && (*coefficients)[term] != 0)
        count += 2 * (weight - 1) * evolve.slices();
  }
  return count;
}

/// Slack and helper bits may have been added to the drawn ones. Samples of the same width must be
/// the very object, since processing may leave a few of them unchanged by chance.
bool areAsDrawn(const Samples &yielded, const Samples &drawn, const Samples *address) {
  if (yielded.size() != drawn.size() || yielded.width() < drawn.width() ||
      (yielded.width() == drawn.width() && &yielded != address))
    return false;
  const uint64_t mask = (uint64_t{1} << drawn.width()) - 1;
  for (size_t shot = 0; shot < drawn.size(); ++shot)
    if ((yielded.row(shot)[0] & mask) != drawn.row(shot)[0])
      return false;
  return true;
}

} // namespace

void Observer::attachTo(RunSettings &settings) {
  settings.onModel = [this](const Model &model, EncodingOptions, bool isSolved) {
    SampleWatcher::current() = weak_from_this();
    if (isSolved)
      onSolve(originalOf(model));
    return true;
  };
  settings.onYield = std::bind_front(&Observer::onYield, this);
}

void Observer::onSolve(const Model &model) {
  if (!clock)
    clock.emplace();
  const Timer timer(ownSeconds);
  row.problem = digestOf(model);
  row.isMaximum = model.sense == Sense::Maximize;
  row.variables = model.variables.size();
  row.quality.reset();
  row.incumbents.clear();
  row.samples = draws = 0;
  lastDraw.reset();
}

void Observer::onSample(const StateValue &state, const Samples &samples, bool mayDiscard) {
  // A method that goes on sampling without a yield is not after the samples themselves.
  constexpr size_t mostDraws = 4;
  const Timer timer(ownSeconds);
  const Run &run = Run::current();
  countGates(state);
  lastDraw.reset();
  if (!run.solving || row.samples > 0 || ++draws > mostDraws || run.settings.wantsPolish ||
      (mayDiscard && run.settings.noise))
    return;
  if (const auto quality = exactQualityOf(state, *run.solving->encoded(), table))
    lastDraw = {&samples, samples, *quality};
}

void Observer::countGates(const StateValue &state) {
  const Recording &recording = *state.whole();
  if (!recording.specials.empty() || state.written().base ||
      recording.circuit.start.kind == StartKind::Dicke) {
    if (hasDevice && !largestCircuit && !recording.isDynamic())
      largestCircuit = state.forDevice();
    return;
  }
  const CompiledCircuit &compiled = Run::current().circuits.entryFor(recording).compiled;
  const uint64_t gates = ladderGates(compiled.circuit, compiled.completed(recording.arguments));
  if (row.twoQubitGates >= gates)
    return;
  row.twoQubitGates = gates;
  if (hasDevice)
    largestCircuit = recording;
}

void Observer::onYield(const EncodedModel &problem, const Samples &samples, bool isFirst) {
  const Timer timer(ownSeconds);
  if (isFirst)
    scoreboard.emplace(problem, true);
  Scoreboard &board = scoreboard.value();
  board.add(samples, [](const Solution &) {}, [] {});
  row.samples = board.sampleCount();
  const Score score = board.score(board.bestCost());
  if (score.isFeasible)
    noteIncumbent(score.objective);
  if (isFirst && lastDraw && areAsDrawn(samples, lastDraw->samples, lastDraw->address))
    row.quality = lastDraw->quality;
  else
    row.quality = {score.feasibleFraction, score.meanFeasibleObjective,
                   score.isFeasible ? std::optional(score.objective) : std::nullopt,
                   score.bestKnownProbability};
}

void Observer::noteIncumbent(double objective) {
  if (row.incumbents.empty() || row.incumbents.back().second != objective)
    row.incumbents.emplace_back(clock.value().seconds() - ownSeconds, objective);
}

} // namespace qopt::studies
