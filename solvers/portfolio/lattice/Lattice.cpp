#include "solvers/portfolio/lattice/Lattice.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace qopt::portfolio {
namespace {

/// A vector takes the place of another only if it is shorter by this factor, so that reduction
/// ends.
constexpr double lovaszFactor = 0.99;

double dot(std::span<const double> first, std::span<const double> second) {
  return std::transform_reduce(first.begin(), first.end(), second.begin(), 0.0);
}

void addMultiple(std::span<double> sum, std::span<const double> vector, double multiple) {
  for (size_t place = 0; place < sum.size(); ++place)
    sum[place] += multiple * vector[place];
}

/// Faster than the library's function, and right for numbers far below 2^51.
double nearestWhole(double number) { return (number + 0x1.8p52) - 0x1.8p52; }

} // namespace

Lattice::Lattice(std::vector<Vector> vectors, std::function<bool()> isDue)
    : basis(std::move(vectors)), projections(rank(), Vector(rank())), norms(rank()),
      isDue(std::move(isDue)) {}

void Lattice::orthogonalise(size_t index) {
  Vector scaled(index);
  for (size_t earlier = 0; earlier < index; ++earlier) {
    scaled[earlier] = dot(basis[index], basis[earlier]) -
                      dot(std::span(scaled).first(earlier), projections[earlier]);
    projections[index][earlier] = scaled[earlier] / norms[earlier];
  }
  // Cancellation may leave nothing of a short vector, which then moves forwards and is measured
  // anew.
  norms[index] = std::max(dot(basis[index], basis[index]) - dot(scaled, projections[index]), 1e-9);
}

void Lattice::reduceSize(size_t index) {
  constexpr int mostPasses = 10;
  for (int pass = 0; pass < mostPasses; ++pass) {
    orthogonalise(index);
    double largest = 0;
    for (size_t earlier = index; earlier-- > 0;) {
      if (std::abs(projections[index][earlier]) <= 0.51)
        continue;
      const double multiple = std::round(projections[index][earlier]);
      largest = std::max(largest, std::abs(multiple));
      addMultiple(basis[index], basis[earlier], -multiple);
      addMultiple(std::span(projections[index]).first(earlier), projections[earlier], -multiple);
      projections[index][earlier] -= multiple;
    }
    // A large multiple has cost the projections their digits.
    if (largest < 16)
      return;
  }
}

void Lattice::reduce(size_t first, size_t end) {
  for (size_t index = first, steps = 1; index < end && (steps % 16 != 0 || !isDue()); ++steps) {
    reduceSize(index);
    if (index > 0 && norms[index] < (lovaszFactor - std::pow(projections[index][index - 1], 2)) *
                                        norms[index - 1]) {
      std::swap(basis[index], basis[index - 1]);
      --index;
    } else {
      ++index;
    }
  }
}

bool Lattice::restrictTo(std::span<const double> normal) {
  // A heavy further coordinate makes every vector long that is not orthogonal.
  const auto isOrthogonal = [](const Vector &vector) { return vector.back() == 0; };
  for (Vector &vector : basis)
    vector.push_back(dot(normal, vector));
  bool isSeparated = false;
  for (int round = 0; round < 6 && !isSeparated; ++round) {
    reduce(0, rank());
    isSeparated = std::ranges::count_if(basis, std::not_fn(isOrthogonal)) <= 1;
    for (Vector &vector : basis)
      vector.back() *= 8;
  }
  std::erase_if(basis, std::not_fn(isOrthogonal));
  for (Vector &vector : basis)
    vector.pop_back();
  return isSeparated && !basis.empty();
}

void Lattice::scramble(QuickRandom &random) {
  for (size_t index = 1; index < rank(); ++index)
    std::swap(basis[index], basis[random.below(index + 1)]);
  for (size_t index = 0; index + 1 < rank(); ++index)
    addMultiple(basis[index], basis[index + 1 + random.below(rank() - index - 1)],
                random.below(2) == 0 ? 1 : -1);
}

Lattice::Vector Lattice::combination(std::span<const double> multiples, size_t first) const {
  Vector sum(basis[0].size());
  for (size_t index = 0; index < multiples.size(); ++index)
    if (multiples[index] != 0)
      addMultiple(sum, basis[first + index], multiples[index]);
  return sum;
}

void Lattice::reduceBlocks(size_t blockSize) {
  constexpr uint64_t mostNodes = 1'000'000;
  reduce(0, std::min(rank(), blockSize));
  for (size_t first = 0; first + 1 < rank() && !isDue(); ++first) {
    const size_t end = std::min(rank(), first + blockSize);
    reduce(end - 1, end);
    Vector limits(end - first, lovaszFactor * norms[first]);
    Vector shortest;
    size_t replaced = 0;
    enumerateBlock(first, limits, mostNodes, [&](std::span<const double> multiples, double norm) {
      // Only a vector that is taken once can be replaced without a change of the lattice.
      const auto unit = std::ranges::find(multiples, 1, [](double each) { return std::abs(each); });
      if (unit != multiples.end()) {
        shortest = combination(multiples, first);
        replaced = first + (unit - multiples.begin());
        std::ranges::fill(limits, lovaszFactor * norm);
      }
      return true;
    });
    if (shortest.empty())
      continue;
    basis.erase(basis.begin() + static_cast<ptrdiff_t>(replaced));
    basis.insert(basis.begin() + static_cast<ptrdiff_t>(first), std::move(shortest));
    reduce(first, end);
  }
}

uint64_t Lattice::enumerateBlock(size_t first, std::span<const double> limits, uint64_t mostNodes,
                                 const Visitor &visit) {
  const size_t size = limits.size();
  Vector multiples(size);
  Vector centres(size);
  Vector steps(size);       // To the next multiple, in a zigzag about the centre.
  Vector lengths(size + 1); // Squared, of the part from each level up.
  // sums[level][k] is what the levels from k up add to the level's centre. Those above
  // stale[level] are up to date.
  std::vector<Vector> sums(size, Vector(size + 1));
  std::vector<size_t> stale(size);
  std::iota(stale.begin(), stale.end(), size_t{0});
  multiples[0] = 1;
  size_t top = 0; // The highest level that is not 0.
  uint64_t nodes = 1;
  for (size_t level = 0; nodes < mostNodes && (nodes % 4096 != 0 || !isDue()); ++nodes) {
    const double offset = multiples[level] - centres[level];
    lengths[level] = lengths[level + 1] + offset * offset * norms[first + level];
    const bool isWithin = lengths[level] <= limits[size - 1 - level];
    if (isWithin && level > 0) {
      --level;
      if (level > 0)
        stale[level - 1] = std::max(stale[level - 1], stale[level]);
      for (size_t above = stale[level]; above > level; --above)
        sums[level][above] =
            sums[level][above + 1] - multiples[above] * projections[first + above][first + level];
      stale[level] = level + 1;
      centres[level] = sums[level][level + 1];
      multiples[level] = nearestWhole(centres[level]);
      steps[level] = centres[level] < multiples[level] ? -1 : 1;
      continue;
    }
    if (isWithin ? !visit(multiples, lengths[0]) : ++level == size)
      break;
    if (level > 0)
      stale[level - 1] = std::max(stale[level - 1], level);
    if (level >= top) {
      top = level;
      ++multiples[level];
    } else {
      multiples[level] += steps[level];
      steps[level] = (steps[level] > 0 ? -1 : 1) - steps[level];
    }
  }
  return nodes;
}

} // namespace qopt::portfolio
