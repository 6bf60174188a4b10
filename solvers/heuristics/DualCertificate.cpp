#include "solvers/heuristics/DualCertificate.h"

#include "core/Polling.h"
#include "core/Vectorised.h"

#include <algorithm>
#include <cfloat>
#include <cmath>
#include <numeric>

namespace qopt::heuristics {
namespace {

/// A full triangle of this size has about 11,500 rows, and takes about ten seconds.
constexpr size_t largestFactor = size_t{1} << 26;

/// So many rows are factorised together, so that each earlier row is read once for them all.
constexpr uint32_t blockRows = 16;
using BlockColumn = double __attribute__((ext_vector_type(blockRows)));

QOPT_VECTORISED void subtractProducts(BlockColumn &column, const BlockColumn *earlier,
                                      const double *row, size_t count) {
  BlockColumn first = column;
  BlockColumn second = 0;
  if (count % 2 == 1)
    second -= row[0] * earlier[0];
  for (size_t index = count % 2; index < count; index += 2) {
    first -= row[index] * earlier[index];
    second -= row[index + 1] * earlier[index + 1];
  }
  column = first + second;
}

using Neighbours = std::vector<std::vector<uint32_t>>;

/// The reverse Cuthill-McKee order, which keeps entries near the diagonal.
std::vector<uint32_t> narrowOrder(Neighbours neighbours) {
  const auto degreeOf = [&](uint32_t spin) { return std::pair(neighbours[spin].size(), spin); };
  std::vector<uint32_t> roots(neighbours.size());
  std::iota(roots.begin(), roots.end(), 0);
  std::ranges::sort(roots, {}, degreeOf);
  std::vector<uint32_t> order;
  std::vector<bool> isPlaced(neighbours.size());
  const auto place = [&](uint32_t spin) {
    if (!isPlaced[spin])
      order.push_back(spin);
    isPlaced[spin] = true;
  };
  for (size_t next = 0; const uint32_t root : roots)
    for (place(root); next < order.size(); ++next) {
      const size_t known = order.size();
      std::ranges::for_each(neighbours[order[next]], place);
      std::ranges::sort(std::span(order).subspan(known), {}, degreeOf);
    }
  std::ranges::reverse(order);
  return order;
}

} // namespace

DualCertificate::DualCertificate(const Hamiltonian &cost) : constant(cost.constant) {
  const std::span<const PauliString> strings = cost.strings->strings();
  Neighbours neighbours(cost.size);
  double magnitude = 0;
  for (size_t term = 0; term < strings.size(); ++term) {
    Polling::pollAt(term);
    magnitude += std::abs(cost.coefficients[term]);
    for (size_t end = 0; strings[term].size() == 2 && end < 2; ++end)
      neighbours[qubitOf(strings[term][end])].push_back(qubitOf(strings[term][1 - end]));
  }
  const double rounding = DBL_EPSILON * static_cast<double>(strings.size());
  provedBound = constant - magnitude - rounding * (magnitude + std::abs(constant));

  std::vector<uint32_t> order = narrowOrder(std::move(neighbours));
  order.push_back(cost.size);
  std::vector<uint32_t> rowOf(order.size());
  for (const uint32_t spin : order) {
    rowOf[spin] = rows.size();
    rows.push_back({spin, rowOf[spin]});
  }
  for (size_t term = 0; term < strings.size(); ++term) {
    Polling::pollAt(term);
    const PauliString &string = strings[term];
    const auto [column, row] = std::minmax(
        rowOf[qubitOf(string[0])], rowOf[string.size() == 2 ? qubitOf(string[1]) : cost.size]);
    rows[row].entries.emplace_back(column, cost.coefficients[term]);
    rows[row].first = std::min(rows[row].first, column);
  }
  for (size_t index = 0; index < rows.size(); ++index) {
    rows[index].offset = factorSize;
    factorSize += index + 1 - rows[index].first;
  }
}

bool DualCertificate::isAffordable() const { return factorSize <= largestFactor; }

double DualCertificate::bytes() const {
  size_t sum = isAffordable() ? factorSize * sizeof(double) : 0;
  for (const Row &row : rows)
    sum += sizeof(Row) + sizeof(BlockColumn) + row.entries.capacity() * sizeof(row.entries[0]);
  return static_cast<double>(sum);
}

void DualCertificate::begin(std::span<const double> diagonal) {
  factor.reserve(factorSize);
  for (Row &row : rows)
    row.diagonal = diagonal[row.spin];
  rowsDone = 0;
}

DualCertificate::State DualCertificate::advance(uint64_t &work) {
  const uint32_t top = rowsDone;
  const uint32_t bottom = std::min<size_t>(top + blockRows, rows.size());
  const auto block = std::span(rows).subspan(top, bottom - top);
  const uint32_t left = std::ranges::min_element(block, {}, &Row::first)->first;
  factor.resize(block.back().offset + bottom - block.back().first);
  std::vector<BlockColumn> columns(bottom - left);
  for (uint32_t lane = 0; lane < block.size(); ++lane) {
    for (const auto &[column, weight] : block[lane].entries)
      columns[column - left][lane] = weight;
    columns[top + lane - left][lane] = block[lane].diagonal;
  }
  for (uint32_t index = left; index < bottom; ++index) {
    const uint32_t first = rows[index].first;
    double *const stored = &factor[rows[index].offset];
    for (uint32_t column = first; index >= top && column < index; ++column)
      stored[column - first] = columns[column - left][index - top];
    const uint32_t from = std::max(first, left);
    BlockColumn &own = columns[index - left];
    subtractProducts(own, &columns[from - left], stored + (from - first), index - from);
    if (index >= top) {
      if (const double pivot = own[index - top]; pivot > 0)
        stored[index - first] = std::sqrt(pivot);
      else
        return State::Refuted;
    }
    own /= stored[index - first];
    work += 40 + 3 * (index - from) / 2;
  }
  rowsDone = bottom;
  if (rowsDone < rows.size())
    return State::Working;
  acceptDiagonal();
  return State::Proved;
}

// The computed factor is exact for a matrix whose entries are off by at most about
// (k + 1) u sqrt(d_i d_j), where k is the length of a row and u the unit roundoff. Only entries
// within the stored rows can be off, and sqrt(d_i d_j) <= (d_i + d_j) / 2.
void DualCertificate::acceptDiagonal() {
  double trace = 0;
  double error = 0;
  std::vector<double> partialTraces{0};
  for (size_t index = 0; const Row &row : rows) {
    partialTraces.push_back(trace += row.diagonal);
    const auto length = static_cast<double>(++index - row.first);
    error += (length + 2) * (length * row.diagonal + trace - partialTraces[row.first]);
  }
  // The epsilon is twice the roundoff, which covers the rounding of this estimate. The other terms
  // are for the sum of the diagonal, and for underflow.
  const auto size = static_cast<double>(rows.size());
  const double slack =
      DBL_EPSILON * (error + size * trace + std::abs(constant)) + size * size * DBL_MIN;
  provedBound = std::max(provedBound, constant - (trace / 2 + slack));
}

} // namespace qopt::heuristics
