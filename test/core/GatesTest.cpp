#include "core/Gates.h"

#include "synthesis/Peephole.h"

#include <gtest/gtest.h>

// The table states each gate several times over. Here each statement is multiplied out.

namespace qopt::test {
namespace {

using Complex = std::complex<double>;
using Matrix = std::array<std::array<Complex, 4>, 4>; ///< Qubit 0 is the high bit.
using synthesis::Gates;
using synthesis::pi;

unsigned bitOf(unsigned index, uint32_t qubit) { return index >> (1 - qubit) & 1; }

Matrix matrixOf(const std::function<Complex(unsigned, unsigned)> &entry) {
  Matrix matrix;
  for (unsigned index = 0; index < 16; ++index)
    matrix[index / 4][index % 4] = entry(index / 4, index % 4);
  return matrix;
}

Matrix matrixOf(const synthesis::Gate &gate) {
  const GateMatrix own = infoOf(gate.kind).matrix(gate.angle.constant, gate.axis);
  return matrixOf([&](unsigned row, unsigned column) {
    if (gate.isPair())
      return own[4 * (2 * bitOf(row, gate.a) + bitOf(row, gate.b)) + 2 * bitOf(column, gate.a) +
                 bitOf(column, gate.b)];
    const bool isOtherKept = bitOf(row, 1 - gate.a) == bitOf(column, 1 - gate.a);
    return isOtherKept ? own[2 * bitOf(row, gate.a) + bitOf(column, gate.a)] : 0;
  });
}

Matrix matrixOf(const Rotation &rotation) {
  return matrixOf([&](unsigned row, unsigned column) {
    Complex entry(0, -std::sin(rotation.angle.constant / 2));
    unsigned image = column;
    for (const uint32_t factor : rotation.string) {
      if (letterOf(factor) != Pauli::Z)
        image ^= 2U >> qubitOf(factor);
      if (letterOf(factor) != Pauli::X && bitOf(column, qubitOf(factor)) == 1)
        entry = -entry;
      if (letterOf(factor) == Pauli::Y)
        entry *= Complex(0, 1);
    }
    return (row == image ? entry : 0) + (row == column ? std::cos(rotation.angle.constant / 2) : 0);
  });
}

template <typename Step>
Matrix productOf(const std::vector<Step> &steps) {
  Matrix product = matrixOf([](unsigned row, unsigned column) { return row == column ? 1 : 0; });
  for (const Step &step : steps)
    product = matrixOf([&, next = matrixOf(step)](unsigned row, unsigned column) {
      Complex sum;
      for (unsigned inner = 0; inner < 4; ++inner)
        sum += next[row][inner] * product[inner][column];
      return sum;
    });
  return product;
}

/// The phase between two unitaries that are equal up to one. Its size is below 1 otherwise.
Complex overlap(const Matrix &left, const Matrix &right) {
  Complex sum;
  for (unsigned index = 0; index < 16; ++index)
    sum += std::conj(left[index / 4][index % 4]) * right[index / 4][index % 4];
  return sum / 4.0;
}

Gates eachUnitary(uint32_t first) {
  Gates gates;
  for (const GateInfo &info : allGates())
    if (info.isUnitary())
      gates.push_back({info.gate, first, info.qubits == 2 ? 1 - first : 0, info.hasAngle ? 0.7 : 0,
                       info.gate == GateKind::R ? 0.3 : 0});
  return gates;
}

TEST(GateTable, EachRowAgreesWithItself) {
  for (const synthesis::Gate &gate : eachUnitary(0)) {
    const GateInfo &info = infoOf(gate.kind);
    SCOPED_TRACE(info.name);
    EXPECT_EQ(findGate(info.name), &info);
    EXPECT_EQ(gate.isPair(), info.qubits == 2);
    const Matrix own = matrixOf(gate);
    EXPECT_NEAR(
        std::abs(overlap(productOf(gate.pauliForm()), own) - std::polar(1.0, pi * info.phase)), 0,
        1e-12);
    if (info.isClifford())
      EXPECT_NEAR(std::abs(overlap(productOf(synthesis::placed(info.cliffords, 0, 1)), own)), 1,
                  1e-12);
    if (!info.cnot.empty())
      EXPECT_NEAR(std::abs(overlap(productOf(synthesis::placed(info.cnot, 0, 1)),
                                   matrixOf(synthesis::Gate{GateKind::Cx, 0, 1}))),
                  1, 1e-12);
    if (gate.isPair())
      EXPECT_EQ(info.isSymmetric,
                std::abs(overlap(matrixOf(synthesis::Gate{gate.kind, 1, 0, gate.angle}), own)) >
                    0.999);
  }
}

TEST(GateTable, PeepholesKeepTheUnitaryAroundAnyGate) {
  Gates middles = eachUnitary(0);
  std::ranges::copy(eachUnitary(1), std::back_inserter(middles));
  for (const synthesis::Gate &gate : eachUnitary(0)) {
    SCOPED_TRACE(gate.name());
    const std::optional<GateKind> inverse = infoOf(gate.kind).inverse;
    const synthesis::Gate back{inverse.value_or(gate.kind), gate.a, gate.b, -1 * gate.angle,
                               gate.axis};
    Gates pair{gate, back};
    synthesis::cancelGates(pair);
    synthesis::mergeRotations(pair);
    EXPECT_EQ(pair.empty(), inverse.has_value());
    for (const synthesis::Gate &middle : middles) {
      for (const synthesis::Gate &last : {back, gate, middle}) {
        const Gates before{gate, middle, last};
        Gates after = before;
        synthesis::cancelGates(after);
        synthesis::mergeRotations(after);
        EXPECT_NEAR(std::abs(overlap(productOf(before), productOf(after))), 1, 1e-12)
            << middle.name();
      }
    }
  }
}

} // namespace
} // namespace qopt::test
