#include "simulators/network/TensorTape.h"

#include "core/Polling.h"
#include "simulators/network/BondCut.h"

#include <algorithm>
#include <utility>

namespace qopt::network {
namespace {

Matrix adjointMatrixOf(const Node &node) {
  Matrix matrix(node.numbers.rows, node.numbers.columns);
  std::ranges::copy(node.adjoint, matrix.values.begin());
  return matrix;
}

/// Without the check for infinities that the standard's product has.
Complex times(Complex left, Complex right) {
  return {left.real() * right.real() - left.imag() * right.imag(),
          left.real() * right.imag() + left.imag() * right.real()};
}

} // namespace

Value nodeOf(Matrix matrix, bool isDiagonal) {
  return std::make_shared<Node>(Node{std::move(matrix), isDiagonal});
}

Value nodeOf(Tensor tensor) {
  Matrix column;
  column.values = std::move(tensor);
  if (!column.values.empty())
    column.reshape(column.values.size());
  return nodeOf(std::move(column));
}

size_t Site::strideOf(size_t leg) const {
  size_t stride = 2;
  for (const size_t bond : std::span(bonds).first(leg))
    stride *= bond;
  return stride;
}

void TensorTape::apply(Site &site, const Value &operators, std::span<const uint32_t> legs) {
  // Where each pair of the old numbers goes, and how much further under the second operator.
  std::vector<size_t> places{0};
  places.reserve(site.tensor->numbers.values.size() / 2);
  size_t shift = 0;
  size_t stride = 2;
  for (uint32_t leg = 0; leg < site.bonds.size(); ++leg) {
    const size_t count = places.size();
    for (size_t index = 1; index < site.bonds[leg]; ++index)
      for (size_t inner = 0; inner < count; ++inner)
        places.push_back(places[inner] + index * stride);
    if (std::ranges::count(legs, leg) > 0) {
      shift += site.bonds[leg] * stride;
      site.bonds[leg] *= 2;
    }
    stride *= site.bonds[leg];
  }
  const size_t branches = legs.empty() ? 1 : 2;
  const Value input = std::exchange(site.tensor, nodeOf(Tensor(stride)));
  for (size_t branch = 0; branch < branches; ++branch) {
    const Complex *entries = &operators->numbers.values[4 * branch];
    const linear::Local own{entries[0], entries[1], entries[2], entries[3]};
    Complex *out = site.tensor->numbers.values.data() + branch * shift;
    for (const Complex *in = input->numbers.values.data(); const size_t place : places) {
      out[place] = times(own[0], in[0]) + times(own[1], in[1]);
      out[place + 1] = times(own[2], in[0]) + times(own[3], in[1]);
      in += 2;
    }
  }
  record([=, output = site.tensor, places = std::move(places)] {
    if (output->adjoint.empty())
      return;
    input->adjoint.resize(input->numbers.values.size());
    operators->adjoint.resize(4 * branches);
    for (size_t branch = 0; branch < branches; ++branch) {
      for (size_t entry = 0; entry < 4; ++entry) {
        const Complex factor = std::conj(operators->numbers.values[4 * branch + entry]);
        const Complex *later = output->adjoint.data() + branch * shift + entry / 2;
        Complex total = 0;
        for (size_t index = entry % 2; const size_t place : places) {
          input->adjoint[index] += times(factor, later[place]);
          total += times(later[place], std::conj(input->numbers.values[index]));
          index += 2;
        }
        operators->adjoint[4 * branch + entry] += total;
      }
    }
  });
}

Value TensorTape::withLeg(const Value &tensor, size_t stride, const Value &matrix) {
  const auto applied = [stride, matrix](Tensor numbers) {
    weighLeg(numbers, stride, matrix->numbers);
    return numbers;
  };
  Value result =
      nodeOf(matrix->isDiagonal ? applied(tensor->numbers.values)
                                : onLeg(tensor->numbers.values, stride, matrix->numbers));
  record([=] {
    if (result->adjoint.empty())
      return;
    const Matrix &numbers = matrix->numbers;
    addTo(matrix->adjoint, transposed(overlap(tensor->numbers.values, result->adjoint, stride,
                                              numbers.columns, numbers.rows))
                               .values);
    addTo(tensor->adjoint, matrix->isDiagonal ? applied(std::move(result->adjoint))
                                              : onLeg(result->adjoint, stride, numbers.adjoint()));
  });
  return result;
}

Value TensorTape::sent(const Site &site, std::optional<uint32_t> leg, Value ket) {
  Polling::poll();
  for (uint32_t other = 0; other < site.bonds.size(); ++other)
    if (other != leg)
      ket = withLeg(ket, site.strideOf(other), site.messages[other]);
  const size_t stride = site.strideOf(leg.value_or(site.bonds.size()));
  const size_t size = leg ? site.bonds[*leg] : 1;
  Value result =
      nodeOf(overlap(site.tensor->numbers.values, ket->numbers.values, stride, size, size));
  record([=, bra = site.tensor] {
    if (result->adjoint.empty())
      return;
    const Matrix later = adjointMatrixOf(*result);
    addTo(ket->adjoint, onLeg(bra->numbers.values, stride, transposed(later)));
    addTo(bra->adjoint, onLeg(ket->numbers.values, stride, conjugated(later)));
  });
  return result;
}

double TensorTape::cut(Site &left, uint32_t leftLeg, Site &right, uint32_t rightLeg,
                       double threshold, size_t cap) {
  const std::array old{sent(left, leftLeg, left.tensor), left.messages[leftLeg]};
  const auto bond = std::make_shared<BondCut>(old[0]->numbers, old[1]->numbers, threshold, cap);
  const std::array maps{nodeOf(transposed(bond->left)), nodeOf(transposed(bond->right))};
  const std::array messages{nodeOf(bond->message, true), nodeOf(bond->message, true)};
  record([=] {
    // A new message is adjoint(X) * old * X, which is diagonal only at this very point.
    std::array<Matrix, 2> byMap;
    for (const size_t side : {0, 1}) {
      const Matrix &map = side == 0 ? bond->left : bond->right;
      Matrix later = adjointMatrixOf(*messages[side]);
      addTo(old[side]->adjoint, (map * later).timesAdjoint(map).values);
      addTo(later.values, later.adjoint().values);
      byMap[side] = old[side]->numbers * (map * later);
      addTo(byMap[side].values, transposed(adjointMatrixOf(*maps[side])).values);
    }
    bond->addAdjoints(old[0]->numbers, old[1]->numbers, byMap[0], byMap[1], old[0]->adjoint,
                      old[1]->adjoint);
  });
  left.tensor = withLeg(left.tensor, left.strideOf(leftLeg), maps[0]);
  right.tensor = withLeg(right.tensor, right.strideOf(rightLeg), maps[1]);
  left.bonds[leftLeg] = right.bonds[rightLeg] = bond->message.rows;
  right.messages[rightLeg] = messages[0];
  left.messages[leftLeg] = messages[1];
  return bond->lostShare;
}

void TensorTape::runBackwards() {
  for (; !steps.empty(); steps.pop_back()) {
    Polling::poll();
    steps.back()();
  }
}

} // namespace qopt::network
