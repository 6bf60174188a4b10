#include "core/BackgroundTask.h"
#include "core/Decomposition.h"
#include "core/Diagnostic.h"
#include "core/Polling.h"

#include <metis.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <mutex>
#include <numeric>

namespace qopt {
namespace {

using Links = std::vector<std::map<idx_t, double>>;

/// A term spreads its weight over its pairs.
Links linksOf(const Hamiltonian &cost) {
  Links links(cost.size);
  Polling::Counter work;
  for (size_t term = 0; const PauliString &string : cost.strings->strings()) {
    work.add(string.size() * string.size());
    const double weight = std::abs(cost.coefficients[term++]);
    for (const uint32_t first : string)
      for (const uint32_t second : string)
        if (first != second && weight > 0)
          links[qubitOf(first)][static_cast<idx_t>(qubitOf(second))] +=
              weight / static_cast<double>(string.size() - 1);
  }
  return links;
}

/// In the compressed rows that METIS reads.
struct WeightedGraph {
  std::vector<idx_t> starts{0};
  std::vector<idx_t> others;
  std::vector<idx_t> weights;
};

std::vector<idx_t> runMetis(WeightedGraph &graph, idx_t count, int seed) {
  std::array<idx_t, METIS_NOPTIONS> options{};
  METIS_SetDefaultOptions(options.data());
  options[METIS_OPTION_SEED] = seed;
  options[METIS_OPTION_NCUTS] = 8;
  auto size = static_cast<idx_t>(graph.starts.size() - 1);
  std::vector<idx_t> homes(size);
  idx_t balances = 1;
  idx_t cut = 0;
  static std::mutex mutex; // METIS draws from the C library's one random stream.
  const std::scoped_lock lock(mutex);
  if (METIS_PartGraphRecursive(&size, &balances, graph.starts.data(), graph.others.data(), nullptr,
                               nullptr, graph.weights.data(), &count, nullptr, nullptr,
                               options.data(), &cut, homes.data()) != METIS_OK)
    throw Error("METIS could not cut this Hamiltonian", "use random_blocks");
  return homes;
}

std::vector<idx_t> partition(const Links &links, idx_t count, int seed) {
  WeightedGraph graph;
  auto &[starts, others, weights] = graph;
  double total = 0;
  for (const auto &own : links) {
    for (const auto &[other, weight] : own) {
      others.push_back(other);
      total += weight;
    }
    starts.push_back(static_cast<idx_t>(others.size()));
  }
  if (count == 1 || others.empty())
    return std::vector<idx_t>(links.size());
  // Whole numbers whose sum fits 32 bits. Both directions of a link were summed in one order.
  for (const auto &own : links)
    for (const auto &[other, weight] : own)
      weights.push_back(1 + static_cast<idx_t>(1e9 * (weight / total)));

  // METIS cannot be polled.
  const auto found = std::make_shared<std::vector<idx_t>>();
  BackgroundTask([graph = std::move(graph), count, seed, found]() mutable {
    *found = runMetis(graph, count, seed);
  }).wait();
  return std::move(*found);
}

} // namespace

std::vector<std::vector<uint32_t>> minCutBlocks(const Hamiltonian &cost, uint32_t count, int seed) {
  const Links links = linksOf(cost);
  std::vector<idx_t> homes = partition(links, static_cast<idx_t>(count), seed);
  std::vector<std::vector<uint32_t>> blocks(count);
  for (uint32_t qubit = 0; qubit < cost.size; ++qubit)
    blocks[homes[qubit]].push_back(qubit);

  // METIS balances only roughly, and a block must fit its register.
  const auto sizeOf = [](const auto &block) { return block.size(); };
  for (;;) {
    Polling::poll();
    const auto small = std::ranges::min_element(blocks, {}, sizeOf);
    const auto large = std::ranges::max_element(blocks, {}, sizeOf);
    if (large->size() <= small->size() + 1)
      break;
    const auto from = static_cast<idx_t>(large - blocks.begin());
    const auto to = static_cast<idx_t>(small - blocks.begin());
    const auto moved = std::ranges::min_element(*large, {}, [&](uint32_t qubit) {
      double loss = 0;
      for (const auto &[other, weight] : links[qubit])
        loss += homes[other] == from ? weight : homes[other] == to ? -weight : 0;
      return loss;
    });
    homes[*moved] = to;
    small->insert(std::ranges::upper_bound(*small, *moved), *moved);
    large->erase(moved);
  }
  return blocks;
}

} // namespace qopt
