#include "synthesis/Portfolio.h"

#include "core/Parallel.h"
#include "core/Polling.h"
#include "synthesis/Blocks.h"
#include "synthesis/Peephole.h"
#include "synthesis/Strategy.h"

#include <algorithm>
#include <memory>
#include <set>

namespace qopt::synthesis {
namespace {

/// A plugin's mistake gets its name, instead of a crash or the verifier's refusal much later.
void requireValid(const Network &network, const Strategy &strategy, const Strategy::Setting &in) {
  const Topology &topology = in.problem.topology;
  const auto refuse = [&](const std::string &reason) {
    throw Error("the strategy " + quote(strategy.name) + " gave a network that " + reason);
  };
  const std::set wires(network.placement.begin(), network.placement.end());
  if (in.isFree ? wires.size() != in.problem.qubits || network.placement.size() != wires.size() ||
                      *wires.rbegin() >= topology.size()
                : network.placement != in.placement)
    refuse("does not start from the given placement");
  for (const auto [control, target] : network.cnots)
    if (std::max(control, target) >= topology.size() || topology.distance(control, target) != 1)
      refuse("has a CNOT on the uncoupled wires " + std::to_string(control) + " and " +
             std::to_string(target));
  try {
    unfold(network, in.problem, std::vector<Angle>(in.problem.terms.size()));
  } catch (const InternalError &) {
    refuse("misses a term, or does not end with each qubit on a wire of its own");
  }
}

class Searches {
public:
  explicit Searches(const Options &options) {
    for (const Strategy *strategy : allStrategies())
      if (options.strategy.empty() ? strategy->competesByDefault ||
                                         std::ranges::count(options.extraStrategies, strategy->name)
                                   : strategy->name == options.strategy)
        strategies.push_back(strategy);
  }

  /// With a `path`, the setting is on a line, which the path lays over the device.
  void add(const Strategy::Setting &setting, std::span<const uint32_t> path = {}) {
    for (const Strategy *strategy : strategies)
      if (strategy->isOnLine == !path.empty())
        for (Strategy::Search &search : strategy->searches(setting))
          tasks.push_back(
              {strategy, std::move(search), std::make_shared<Strategy::Setting>(setting), path});
  }

  void run(double work, unsigned threads, std::vector<Candidate> &candidates) {
    std::ranges::stable_sort(tasks, std::greater(),
                             [](const Task &task) { return task.search.weight; });
    double total = 1e-9;
    for (const Task &task : tasks)
      total += task.search.weight;
    std::vector<std::optional<Network>> found(tasks.size());
    parallelFor(
        tasks.size(), threads,
        [&](uint64_t index) {
          Polling::poll();
          RandomStream random(2, index);
          found[index] = tasks[index].run(work * tasks[index].search.weight / total, random);
        },
        Chunking::OneByOne);
    for (size_t index = 0; index < tasks.size(); ++index)
      if (found[index])
        candidates.push_back({tasks[index].strategy->name, std::move(*found[index])});
  }

private:
  struct Task {
    std::optional<Network> run(double work, RandomStream &random) const {
      std::optional<Network> network = search.run(static_cast<uint64_t>(work), random);
      if (network && strategy->isPlugin)
        requireValid(*network, *strategy, *setting);
      if (!network || path.empty())
        return network;
      for (uint32_t &wire : network->placement)
        wire = path[wire];
      for (Cnot &cnot : network->cnots)
        cnot = {path[cnot.control], path[cnot.target]};
      return network;
    }

    const Strategy *strategy;
    Strategy::Search search;
    std::shared_ptr<const Strategy::Setting> setting;
    std::span<const uint32_t> path;
  };

  std::vector<const Strategy *> strategies;
  std::vector<Task> tasks;
};

std::tuple<double, double, double> rankOf(const Candidate &candidate, const Portfolio &portfolio) {
  const std::vector<Angle> angles(portfolio.problem.terms.size(), 1);
  Gates gates = unfold(candidate.network, portfolio.problem, angles).gates;
  for (Gate &gate : gates) {
    gate.a = portfolio.problem.topology.ids[gate.a];
    gate.b = portfolio.problem.topology.ids[gate.b];
  }
  cancelGates(gates);
  const auto [count, depth, infidelity] = costOf(gates, portfolio.device);
  if (portfolio.options.goal == Goal::Depth)
    return {depth, count, infidelity};
  if (portfolio.options.goal == Goal::Fidelity)
    return {infidelity, count, depth};
  return {count, infidelity, depth};
}

} // namespace

void requireKnownStrategies(const Options &options) {
  std::vector<std::string> known;
  for (const Strategy *strategy : allStrategies())
    known.push_back(strategy->name);
  std::vector<std::string> named = options.extraStrategies;
  named.push_back(options.strategy);
  for (const std::string &name : named)
    if (!name.empty() && std::ranges::count(known, name) == 0)
      throw Error("there is no strategy " + quote(name), "the strategies are " + join(known, ", "));
}

Candidate Portfolio::decide() {
  const Topology &topology = problem.topology;
  double work = totalWork * options.effort * share;
  const bool isFree = placement.empty();
  std::vector<Placement> starts{placement};
  std::vector<Placement> onLine{identity(problem.qubits)};
  std::vector<uint32_t> path;
  if (isFree && !topology.isComplete) {
    work -= work / workPerLayoutWork;
    starts = layouts.onDevice;
    onLine.insert(onLine.begin(), layouts.onLine);
    path = layouts.path;
  } else if (topology.isComplete) {
    starts = {isFree ? identity(problem.qubits) : placement};
    path = starts.front();
  } else if (layouts.onDevice.empty() && std::ranges::is_permutation(layouts.path, placement)) {
    // A fixed layout that runs along couplers is a line too.
    path = layouts.path;
    for (size_t qubit = 0; qubit < placement.size(); ++qubit)
      onLine[0][qubit] = std::ranges::find(path, placement[qubit]) - path.begin();
  }
  // Where all pairs are coupled, a line helps only the depth, and qubits can take any order on it.
  const bool wantsLine =
      !topology.isComplete || options.goal == Goal::Depth || !options.strategy.empty();
  if (!line.empty() && isFree)
    onLine.push_back(orderOf({line.begin(), line.end()}));

  Searches searches(options);
  for (const Placement &start : starts)
    searches.add({problem, start, isFree, device.findBasisGate(GateKind::Rzz) != nullptr,
                  &start == starts.data()});
  const bool hasLine = wantsLine && path.size() == problem.qubits && problem.isQuadratic();
  const Topology straight = Topology::line(hasLine ? problem.qubits : 0);
  const ParityProblem straightened{straight, problem.qubits, problem.terms, problem.isOpen};
  if (hasLine)
    for (const Placement &start : onLine)
      searches.add({straightened, start, isFree, false, &start == onLine.data()}, path);
  searches.run(work, options.threads, candidates);
  if (candidates.empty())
    throw Error("the strategy " + quote(options.strategy) +
                    " does not apply to these terms on this device, or ran out of its budget",
                "leave --strategy out, or raise --effort");

  std::vector<std::tuple<double, double, double>> ranks(candidates.size());
  parallelFor(
      candidates.size(), options.threads,
      [&](uint64_t index) { ranks[index] = rankOf(candidates[index], *this); }, Chunking::OneByOne);
  return candidates[std::ranges::min_element(ranks) - ranks.begin()];
}

} // namespace qopt::synthesis
