#include "core/Diagnostic.h"
#include "core/Evolution.h"
#include "core/Hamiltonian.h"
#include "core/Numbers.h"
#include "core/Random.h"
#include "core/Symmetry.h"

#include <gmock/gmock.h>

#include <numbers>

namespace qopt {
namespace {

using testing::ElementsAre;

PauliString string(std::string_view text) { return parsePauliString(text).value(); }

TermSum sumOf(std::initializer_list<std::pair<double, std::string_view>> terms) {
  TermSum sum;
  for (const auto &[coefficient, text] : terms)
    sum.add({string(text), coefficient});
  return sum;
}

std::string text(TermSum sum) {
  sum.removeZeros();
  return toString(Hamiltonian(sum, 0));
}

TEST(Pauli, ProductsFollowTheAlgebra) {
  EXPECT_EQ(text(multiplyPaulis(sumOf({{2, "X0 X1"}}), sumOf({{3, "Y0 Y1"}}))), "-6 Z0 Z1");
  EXPECT_EQ(text(multiplyPaulis(sumOf({{1, "X0 Y1"}}), sumOf({{1, "Y0 X1"}}))), "Z0 Z1");
  const TermSum tilted = sumOf({{3, "X0"}, {4, "Z0"}});
  EXPECT_EQ(text(multiplyPaulis(tilted, tilted)), "25");
  EXPECT_THROW(multiplyPaulis(sumOf({{1, "X0"}}), sumOf({{1, "Z0"}})), Error);
}

TEST(TermSum, MergesAndOrders) {
  EXPECT_EQ(text(sumOf({{1, "Z2 Z0"}, {2, "Z1"}, {0.5, "Z0 Z2"}, {7, "I"}})),
            "7 + 2 Z1 + 1.5 Z0 Z2");
  EXPECT_EQ(text(sumOf({{0.1, "Z0"}, {0.2, "Z0"}, {-0.3, "Z0"}})), "0");
  EXPECT_EQ(text(sumOf({{0x1p53, "Z0"}, {1, "Z0"}, {-0x1p53, "Z0"}})), "Z0");
}

TEST(Evolution, IsExactOnlyWhereItCanBe) {
  const auto kind = [](std::string_view a, std::string_view b, uint32_t steps) {
    return classifyEvolution(PauliList({string(a), string(b)}), steps);
  };
  EXPECT_EQ(kind("X0 X1", "Y0 Y1", 5), EvolutionKind::Commuting);
  EXPECT_EQ(kind("X0", "Z0", 0), EvolutionKind::OneQubit);
  EXPECT_EQ(kind("X0", "Z0 Z1", 2), EvolutionKind::Trotter);
  EXPECT_THROW(kind("X0", "Z0 Z1", 0), Error);
}

TEST(Evolution, PrunesByTheReducedAngle) {
  const std::vector coefficients{0.01, 1.0, std::numbers::pi + 0.02, -0.04, 0.06};
  EXPECT_THAT(pruneTerms(coefficients, 1, EvolutionKind::Commuting, 0, 0.1).dropped,
              ElementsAre(0, 2, 3));
}

TEST(Symmetry, FindsExactlyTheFlipsThatKeepEveryParity) {
  RandomStream random(1, 0);
  for (int trial = 0; trial < 200; ++trial) {
    std::vector<uint64_t> masks(random.below(7));
    Subspace signs;
    for (uint64_t &mask : masks)
      signs.add(mask = random.below(64));
    Subspace found;
    for (const uint64_t flip : flipSymmetries(signs, 6))
      ASSERT_TRUE(found.add(flip));
    for (uint64_t flip = 0; flip < 64; ++flip)
      ASSERT_EQ(found.contains(flip),
                std::ranges::none_of(masks, [&](uint64_t mask) { return parity(mask & flip); }));
  }
}

TEST(Numbers, FindsACommonUnitOnlyIfThereIsOne) {
  EXPECT_DOUBLE_EQ(commonUnit(std::vector{0.3, -0.5, 1.2}, 1000).value(), 0.1);
  EXPECT_FALSE(commonUnit(std::vector{1.0, std::numbers::sqrt2}, 30000));
  EXPECT_FALSE(commonUnit(std::vector{1.0, 1.0 + 1e-12}, 30000));
}

TEST(Random, StreamsAreRepeatableAndDistinct) {
  EXPECT_EQ(RandomStream(7, 1).bits(), RandomStream(7, 1).bits());
  EXPECT_NE(RandomStream(7, 1).bits(), RandomStream(7, 2).bits());
  EXPECT_NE(RandomStream(7, 1).bits(), RandomStream(8, 1).bits());
}

TEST(Random, AgreesWithNumpysPhilox) {
  // Philox(key=7 + (3 << 64)) at the counters 0 and 4, since a block's counter is its first draw.
  RandomStream random(7, 3);
  for (const uint64_t bits : std::initializer_list<uint64_t>{
           0xa1190e8c2941dfaf, 0x7123ed095431578b, 0x9aa61d78ff08533b, 0x152dcf937105ea2d,
           0x916ca442ade899e5, 0xd731d3fd8f9fa5e1, 0xbfe296afa718add0, 0x37de7ce3dbafef9b})
    EXPECT_EQ(random.bits(), bits);
}

} // namespace
} // namespace qopt
