#include "synthesis/Contest.h"

#include "core/Parallel.h"
#include "core/Polling.h"
#include "synthesis/Blocks.h"
#include "synthesis/Peephole.h"
#include "synthesis/strategies/Strategies.h"

#include <algorithm>

namespace qopt::synthesis {
namespace {

/// All searches for one circuit at effort 1: about half a second on one core.
constexpr double totalWork = 3.5e8;

double costOf(const Placement &placement, const Affinities &affinities,
              std::span<const float> distances, size_t wires) {
  double cost = 0;
  for (size_t qubit = 0; qubit < placement.size(); ++qubit)
    for (const auto [partner, weight] : affinities.partners[qubit])
      cost += weight * distances[placement[qubit] * wires + placement[partner]];
  return cost;
}

/// Places to start from when the qubits are free and not all pairs are coupled.
struct Layouts {
  Layouts(const Topology &topology, const Affinities &affinities, uint64_t work, unsigned threads) {
    const uint32_t qubits = affinities.partners.size();
    RandomStream random(0, 0);
    path = topology.findPath(qubits, random);
    const Topology line = Topology::line(qubits);
    const std::vector<float> distances = topology.weightedDistances();
    onDevice.resize(2);
    parallelFor(onDevice.size(), threads, [&](uint64_t index) {
      RandomStream own(1, index);
      std::vector<uint32_t> order = affinities.breadthFirstOrder();
      // One layout is melted. The other keeps the shape of a line, which chains of terms need.
      Annealing schedule{work / 2, 4, 0.15, &topology};
      if (index == 0) {
        onLine = anneal(orderOf(order), affinities, line.weightedDistances(),
                        {work / 4, 8, 0.2, &line}, own);
        order = orderOf(onLine);
        schedule = {work / 4, 0.3, 0.05, &topology};
      }
      onDevice[index] =
          anneal(placeAlong(path, order, topology), affinities, distances, schedule, own);
    });
    std::ranges::stable_sort(onDevice, {}, [&](const Placement &placement) {
      return costOf(placement, affinities, distances, topology.size());
    });
  }

  std::vector<uint32_t> path;
  Placement onLine;
  std::vector<Placement> onDevice; ///< The most compact first.
};

/// The searches of one contest. Each gets the budget in proportion to its weight.
class Jobs {
public:
  using Search = std::function<std::optional<Network>(uint64_t work, RandomStream &random)>;

  explicit Jobs(const Options &options) : options(options) {}

  void add(std::string_view strategy, double weight, Search search) {
    if (options.strategy.empty() ? strategy != strategyNames.back() : strategy == options.strategy)
      jobs.push_back({strategy, weight, std::move(search)});
  }

  void run(double work, std::vector<Entry> &entries) {
    std::ranges::stable_sort(jobs, std::greater(), &Job::weight);
    double total = 1e-9;
    for (const Job &job : jobs)
      total += job.weight;
    std::vector<std::optional<Network>> found(jobs.size());
    parallelFor(
        jobs.size(), options.threads,
        [&](uint64_t index) {
          Polling::poll();
          RandomStream random(2, index);
          found[index] =
              jobs[index].search(static_cast<uint64_t>(work * jobs[index].weight / total), random);
        },
        Chunking::OneByOne);
    for (size_t index = 0; index < jobs.size(); ++index)
      if (found[index])
        entries.push_back({jobs[index].strategy, std::move(*found[index])});
  }

private:
  struct Job {
    std::string_view strategy;
    double weight;
    Search search;
  };

  const Options &options;
  std::vector<Job> jobs;
};

void addSearches(Jobs &jobs, const ParityProblem &problem, const Placement &placement, bool isFree,
                 bool hasRzz) {
  const bool isQuadratic = problem.isQuadratic();
  const bool isComplete = problem.topology.isComplete;
  for (const bool inLayers : {false, true})
    if (isComplete || !isQuadratic || problem.terms.size() < 1000)
      jobs.add("ladder", 0, [&, inLayers](uint64_t, RandomStream &) {
        return ladders(problem, placement, inLayers);
      });
  for (int copy = 0; copy < (isComplete ? 2 : 1); ++copy)
    jobs.add("beam", isQuadratic && !isComplete ? 0.5 : 1,
             [&](uint64_t work, RandomStream &random) {
               return searchParities(problem, placement, work, random);
             });
  if (isComplete && isQuadratic)
    jobs.add("gray", 0.2, [&](uint64_t work, RandomStream &random) {
      return grayNetwork(problem, placement, work, random);
    });
  for (const auto &[weight, leastGain] : {std::pair(0.0, 1U), {0.0, 2U}, {0.2, 2U}})
    if (isComplete && !isQuadratic)
      jobs.add("shared-pairs", weight, [&, hasRzz, leastGain](uint64_t work, RandomStream &random) {
        return sharedPairs(problem, placement, hasRzz, leastGain, work, random);
      });
  if (isComplete && std::ranges::all_of(problem.terms, [](const Support &term) {
        return term.size() == 2 || term.size() == 4;
      }))
    jobs.add("labs-greedy", 0,
             [&](uint64_t, RandomStream &) { return labsGreedy(problem, placement); });
  if (!isComplete && isQuadratic)
    jobs.add("router", 1, [&, isFree](uint64_t work, RandomStream &random) {
      return networkOf(routeGreedily(problem, placement, isFree, Carrier::Qubits, work, random),
                       problem, Carrier::Qubits);
    });
}

/// `onLine` is the problem on a line, which `path` lays over the device.
void addLineSearches(Jobs &jobs, const ParityProblem &onLine, std::span<const uint32_t> path,
                     const std::vector<Placement> &placements, bool isFree) {
  const auto laid = [&onLine, path](const Route &route, Carrier carrier) {
    Network network = networkOf(route, onLine, carrier);
    for (uint32_t &wire : network.placement)
      wire = path[wire];
    for (Cnot &cnot : network.cnots)
      cnot = {path[cnot.control], path[cnot.target]};
    return network;
  };
  for (const Placement &placement : placements)
    for (const Carrier carrier : {Carrier::Qubits, Carrier::Parities})
      jobs.add(carrier == Carrier::Qubits ? "swap-network" : "parity-line", 0,
               [&, laid, carrier](uint64_t, RandomStream &) {
                 return laid(routeOddEven(onLine, placement), carrier);
               });
  if (onLine.terms.size() * onLine.qubits < 2'000'000)
    jobs.add("parity-line", 0.4, [&, laid, isFree](uint64_t work, RandomStream &random) {
      return laid(
          routeGreedily(onLine, placements.front(), isFree, Carrier::Parities, work, random),
          Carrier::Parities);
    });
}

std::tuple<double, double, double> rankOf(const Entry &entry, const Contest &contest) {
  const std::vector<Angle> angles(contest.problem.terms.size(), 1);
  Gates gates = unfold(entry.network, contest.problem, angles).gates;
  for (Gate &gate : gates) {
    gate.a = contest.problem.topology.ids[gate.a];
    gate.b = contest.problem.topology.ids[gate.b];
  }
  cancelGates(gates);
  const auto [count, depth, infidelity] = priceOf(gates, contest.device);
  if (contest.options.goal == Goal::Depth)
    return {depth, count, infidelity};
  if (contest.options.goal == Goal::Fidelity)
    return {infidelity, count, depth};
  return {count, infidelity, depth};
}

} // namespace

Entry Contest::decide() {
  const Topology &topology = problem.topology;
  double work = totalWork * options.effort * share;
  const bool isFree = placement.empty();
  std::vector<Placement> starts{placement};
  std::vector<Placement> onLine;
  std::vector<uint32_t> path;
  if (isFree && !topology.isComplete) {
    Layouts layouts(topology, *affinities, static_cast<uint64_t>(work / 5), options.threads);
    work -= work / 5;
    starts = std::move(layouts.onDevice);
    onLine = {layouts.onLine};
    path = std::move(layouts.path);
  } else if (topology.isComplete) {
    starts = {isFree ? identity(problem.qubits) : placement};
    path = starts.front();
  }
  // Where all pairs are coupled, a line helps only the depth, and qubits can take any order on it.
  const bool wantsLine =
      !topology.isComplete || options.goal == Goal::Depth || !options.strategy.empty();
  onLine.push_back(identity(problem.qubits));
  if (!line.empty() && isFree)
    onLine.push_back(orderOf({line.begin(), line.end()}));

  Jobs jobs(options);
  for (const Placement &start : starts)
    addSearches(jobs, problem, start, isFree,
                device.entangler == Entangler::Rzz || device.usesFractionalGates);
  const bool hasLine = wantsLine && path.size() == problem.qubits && problem.isQuadratic();
  const Topology straight = Topology::line(hasLine ? problem.qubits : 0);
  const ParityProblem straightened{straight, problem.qubits, problem.terms, problem.isOpen};
  if (hasLine)
    addLineSearches(jobs, straightened, path, onLine, isFree);
  jobs.run(work, entries);
  if (entries.empty())
    throw Error("the strategy " + quote(options.strategy) +
                    " does not apply to these terms on this device, or ran out of its budget",
                "leave --strategy out, or raise --effort");

  std::vector<std::tuple<double, double, double>> ranks(entries.size());
  parallelFor(
      entries.size(), options.threads,
      [&](uint64_t index) { ranks[index] = rankOf(entries[index], *this); }, Chunking::OneByOne);
  return entries[std::ranges::min_element(ranks) - ranks.begin()];
}

Placement chooseLayout(const Topology &topology, const Affinities &affinities,
                       const Options &options) {
  if (topology.isComplete || affinities.partners.empty())
    return identity(affinities.partners.size());
  return Layouts(topology, affinities, static_cast<uint64_t>(totalWork * options.effort / 5),
                 options.threads)
      .onDevice.front();
}

} // namespace qopt::synthesis
