#include "core/Polling.h"
#include "simulators/mps/Chain.h"

#include <algorithm>
#include <numeric>
#include <set>

namespace qopt::mps {
namespace {

/// Hands out operations whose predecessors are done, the leftmost first. The layers of a circuit
/// then pass along the chain together, in one sweep.
class Agenda {
public:
  Agenda(size_t sites, std::span<const Operation> operations)
      : operations(operations), queues(sites), blockers(operations.size()) {
    for (size_t index = operations.size(); index-- > 0;) {
      Polling::poll();
      blockers[index] = operations[index].factors.size();
      for (const Operation::Factor &factor : operations[index].factors)
        queues[factor.site].push_back(index);
    }
    for (uint32_t site = 0; site < sites; ++site)
      release(site);
  }

  const Operation *takeWithin(uint32_t first, uint32_t last) {
    for (auto entry = ready.lower_bound({first, 0}); entry != ready.end() && entry->first <= last;
         ++entry) {
      const Operation &operation = operations[entry->second];
      if (operation.last() > last)
        continue;
      ready.erase(entry);
      for (const Operation::Factor &factor : operation.factors) {
        queues[factor.site].pop_back();
        release(factor.site);
      }
      return &operation;
    }
    return nullptr;
  }

private:
  void release(uint32_t site) {
    if (!queues[site].empty() && --blockers[queues[site].back()] == 0)
      ready.emplace(operations[queues[site].back()].first(), queues[site].back());
  }

  std::span<const Operation> operations;
  std::vector<std::vector<size_t>> queues; ///< Per site, the next one last.
  std::vector<size_t> blockers;
  std::set<std::pair<uint32_t, size_t>> ready;
};

/// The tensors left of the centre have orthonormal columns, and those right of it orthonormal rows,
/// so that a cut at the centre loses the least.
template <typename Number>
class Sweeper {
public:
  using Tensor = Matrix<Number>;

  Sweeper(Tensors<Number> &tensors, Truncation &truncation)
      : tensors(tensors), truncation(truncation) {}

  void run(std::span<const Operation> operations) {
    Agenda agenda(tensors.size(), operations);
    while (const Operation *next = agenda.takeWithin(0, UINT32_MAX)) {
      Polling::poll();
      Tensor &first = tensors[next->first()];
      if (next->factors.size() == 1)
        applyLocal(next->factors[0].branches[0], first.values, first.rows);
      else if (next->last() - next->first() < windowSites)
        applyInWindow(next, agenda);
      else
        applyAlong(*next);
    }
    moveCentre(0);
  }

  void compress() {
    centre = tensors.size() - 1;
    moveCentre(0);
    while (centre + 1 < tensors.size()) {
      Tensor block = std::move(tensors[centre]);
      block.reshape(2 * block.rows);
      const Tensor rest = cut(block, block.timesAdjoint(block));
      tensors[centre] = rest * tensors[centre];
    }
    moveCentre(0);
  }

private:
  void moveCentre(uint32_t site) {
    for (; centre < site; ++centre) {
      const size_t left = tensors[centre].rows;
      truncation.spend<Number>(tensors[centre].values.size(), left);
      auto [basis, rest] = tensors[centre].reshape(2 * left).factorised();
      tensors[centre] = std::move(basis.reshape(left));
      tensors[centre + 1] = rest * tensors[centre + 1];
    }
    for (; centre > site; --centre) {
      truncation.spend<Number>(tensors[centre].values.size(), tensors[centre].rows);
      const auto [basis, rest] = tensors[centre].adjoint().factorised();
      tensors[centre] = basis.adjoint();
      const size_t left = tensors[centre - 1].rows;
      tensors[centre - 1] = tensors[centre - 1].reshape(2 * left).timesAdjoint(rest);
      tensors[centre - 1].reshape(left);
    }
  }

  /// `block` is the state from the centre on, with a row for each bond value and bit there, and
  /// `density` the mixed state of those rows. Keeps the heaviest directions as the centre's tensor,
  /// moves the centre on, and returns the block in those directions.
  Tensor cut(const Tensor &block, const Tensor &density) {
    Tensor basis;
    const std::vector<double> weights = density.eigenvalues(&basis);
    const double total = std::reduce(weights.begin(), weights.end());
    size_t kept = std::min(block.rows, block.columns);
    double lost = 0;
    while (kept > truncation.cap ||
           (kept > 1 && lost + weights[kept - 1] <= truncation.threshold * total))
      lost += weights[--kept];
    truncation.quality.note(kept, lost / total);
    truncation.spend<Number>(density.values.size(), block.rows + block.columns);

    basis.values.resize(basis.rows * (basis.columns = kept));
    Tensor rest = basis.adjoint() * block;
    tensors[centre++] = std::move(basis.reshape(block.rows / 2));
    return rest;
  }

  /// Whatever else is ready within the same sites is applied before they are parted again.
  void applyInWindow(const Operation *operation, Agenda &agenda) {
    const uint32_t first = operation->first();
    const uint32_t last = operation->last();
    moveCentre(std::clamp(centre, first, last));
    const size_t left = tensors[first].rows;
    Tensor block = std::move(tensors[first]);
    for (uint32_t site = first + 1; site <= last; ++site)
      block = block.reshape(left << (site - first)) * tensors[site];
    for (; operation; operation = agenda.takeWithin(first, last)) {
      Polling::poll();
      std::vector<Number> other = block.values;
      for (const auto &[site, branches] : operation->factors) {
        applyLocal(branches[0], block.values, left << (site - first));
        applyLocal(branches[1], other, left << (site - first));
      }
      std::ranges::transform(block.values, other, block.values.begin(), std::plus());
    }
    block.reshape(left);
    for (centre = first; centre < last;) {
      block.reshape(2 * block.rows);
      block = cut(block, block.timesAdjoint(block));
    }
    block.normalise();
    tensors[last] = std::move(block);
  }

  /// A site's tensor under both branches, each on its own half of the bonds inside the operation.
  Tensor doubled(uint32_t site, const Operation &operation) const {
    const Tensor &tensor = tensors[site];
    const size_t rowShift = site > operation.first() ? tensor.rows : 0;
    const size_t columnShift = site < operation.last() ? tensor.columns : 0;
    Tensor result(tensor.rows + rowShift, tensor.columns + columnShift);
    const auto factor = std::ranges::find(operation.factors, site, &Operation::Factor::site);
    for (const size_t branch : {0, 1}) {
      Tensor own = tensor;
      if (factor != operation.factors.end())
        applyLocal(factor->branches[branch], own.values, own.rows);
      for (size_t column = 0; column < own.columns; ++column)
        std::copy_n(&own(0, column), own.rows,
                    &result(branch * rowShift, column + branch * columnShift));
    }
    return result;
  }

  /// The doubled tensors are not orthonormal. Their overlaps make up for that in each cut.
  void applyAlong(const Operation &operation) {
    const uint32_t first = operation.first();
    const uint32_t last = operation.last();
    moveCentre(first);
    std::vector<Tensor> overlaps{Tensor::identity(tensors[last].columns / 2)};
    for (uint32_t site = last; site > first; --site) {
      Tensor tensor = doubled(site, operation);
      truncation.spend<Number>(tensor.values.size(), tensor.rows / 2);
      const size_t left = tensor.rows;
      overlaps.push_back(
          (tensor.reshape(2 * left) * overlaps.back()).reshape(left).timesAdjoint(tensor));
    }
    Tensor block = doubled(first, operation);
    for (; centre < last; overlaps.pop_back()) {
      block.reshape(2 * block.rows);
      const Tensor rest = cut(block, (block * overlaps.back()).timesAdjoint(block));
      block = rest * doubled(centre, operation);
    }
    block.normalise();
    tensors[last] = std::move(block);
  }

  Tensors<Number> &tensors;
  Truncation &truncation;
  uint32_t centre = 0;
};

} // namespace

template <typename Number>
void evolve(Tensors<Number> &tensors, std::span<const Operation> operations,
            Truncation &truncation) {
  Sweeper<Number>(tensors, truncation).run(operations);
}

template <typename Number>
void compress(Tensors<Number> &tensors, Truncation &truncation) {
  Sweeper<Number>(tensors, truncation).compress();
}

template void compress(Tensors<double> &, Truncation &);
template void compress(Tensors<Complex> &, Truncation &);
template void evolve(Tensors<double> &, std::span<const Operation>, Truncation &);
template void evolve(Tensors<Complex> &, std::span<const Operation>, Truncation &);

} // namespace qopt::mps
