#include "solvers/heuristics/Heuristics.h"
#include "solvers/heuristics/DualCertificate.h"
#include "solvers/heuristics/Replicas.h"
#include "solvers/heuristics/SetSearch.h"
#include "test/solvers/RandomCosts.h"

#include <gtest/gtest.h>

namespace qopt::test {
namespace {

using namespace heuristics;

/// Runs until the energy is reached, but not for ever.
void runUntil(Search &search, double energy) {
  do
    search.run(100'000);
  while (search.bestEnergy() > energy + 1e-9 && !search.isFinished() &&
         search.workDone() < 100'000'000);
}

class EachHeuristic : public testing::TestWithParam<const Heuristic *> {};
INSTANTIATE_TEST_SUITE_P(Heuristics, EachHeuristic,
                         testing::ValuesIn(allHeuristics().begin(), allHeuristics().end()),
                         [](const auto &info) { return std::string(info.param->name); });

TEST_P(EachHeuristic, ReachesTheMinimumOfBruteForce) {
  for (const Shape shape : std::vector<Shape>{{1, 2, 1, 1},
                                              {2, 4, 2, 2},
                                              {9, 3, 2, 9},
                                              {14, 50, 2, 3},
                                              {14, 300, 2, 14},
                                              {13, 80, 4, 13},
                                              {12, 80, 9, 12}})
    for (unsigned seed = 0; seed < 3 && (shape.degree <= 2 || !GetParam()->needsQuadratic);
         ++seed) {
      const Hamiltonian cost = randomCost(shape, seed);
      const Landscape landscape(cost);
      const double lowest = bruteForce(cost);
      const auto search = GetParam()->start(landscape, seed);
      runUntil(*search, lowest);
      EXPECT_NEAR(cost.energy(search->best()), lowest, 1e-9) << shape.spins << " spins";
      EXPECT_EQ(cost.energy(search->best()), search->bestEnergy());
    }
}

TEST_P(EachHeuristic, TakesCostsWithoutTermsOrSpins) {
  TermSum cancelled({{}, 2});
  cancelled.add({{pauliFactor(Pauli::Z, 0), pauliFactor(Pauli::Z, 1)}, 0});
  for (const Hamiltonian &cost : {Hamiltonian(TermSum({{}, 2}), 0),
                                  Hamiltonian(TermSum({{}, 2}), 70), Hamiltonian(cancelled, 2)}) {
    const Landscape landscape(cost);
    const auto search = GetParam()->start(landscape, 1);
    search->run(1'000'000);
    EXPECT_EQ(search->bestEnergy(), 2);
    EXPECT_LE(search->lowerBound(), 2);
  }
}

TEST_P(EachHeuristic, DoesNotDependOnSlicesOrUnits) {
  Hamiltonian cost = randomCost({200, 900, 2, 200}, 1);
  const auto bestAfter = [&](unsigned slices) {
    const Landscape landscape(cost);
    const auto search = GetParam()->start(landscape, 7);
    for (unsigned slice = 0; slice < slices; ++slice)
      search->run(1'000'000 / slices);
    return std::pair(search->best(), search->workDone());
  };
  const auto whole = bestAfter(1);
  EXPECT_EQ(bestAfter(100), whole);
  cost.constant *= 0x1p-80;
  for (double &coefficient : cost.coefficients)
    coefficient *= 0x1p-80;
  EXPECT_EQ(bestAfter(1), whole);
}

TEST_P(EachHeuristic, KeepsAnOfferOnlyIfItIsBetter) {
  const Hamiltonian cost = randomCost({300, 1500, 2, 300}, 2);
  const Landscape landscape(cost);
  const auto leader = populationAnnealing.start(landscape, 1);
  leader->run(5'000'000);
  const auto search = GetParam()->start(landscape, 1);
  search->run(1);
  ASSERT_GT(search->bestEnergy(), leader->bestEnergy());
  search->offer(leader->best());
  search->offer(zeroBits(cost.size));
  EXPECT_EQ(search->best(), leader->best());
  search->run(3'000'000);
  EXPECT_LE(cost.energy(search->best()), leader->bestEnergy());
}

/// The energy of a lane's unit.
double unitOf(const SpinTerms &terms, const Hamiltonian &cost) {
  Replicas replicas(terms);
  replicas.assignLane(0, Bits{1});
  return std::exp2(std::round(std::log2((cost.energy(Bits{1}) - cost.energy(Bits{0})) /
                                        static_cast<double>(replicas.energy(0)))));
}

TEST(Replicas, SweepsAndClusterMovesKeepTheBoltzmannDistribution) {
  TermSum ring;
  for (uint32_t spin = 0; spin < 8; ++spin)
    ring.add(multiplyPaulis(TermSum({{pauliFactor(Pauli::Z, spin)}, 0.9 - 0.27 * spin}),
                            TermSum({{pauliFactor(Pauli::Z, (spin + 1) % 8)}, 1})));
  for (const Hamiltonian &cost :
       {Hamiltonian(ring, 8), randomCost({8, 30, 2, 3}, 3), randomCost({8, 20, 7, 8}, 4)}) {
    const SpinTerms terms(cost);
    const double unit = unitOf(terms, cost);
    const std::array<double, 2> temperatures{1, 2.5};
    Replicas::Temperatures scaled;
    for (unsigned lane = 0; lane < laneCount; ++lane)
      scaled[lane] = static_cast<float>(temperatures[lane % 2] / unit);
    Replicas replicas(terms);
    QuickRandom random(1);
    constexpr unsigned sweeps = 5000;
    std::array<double, 2> means{};
    for (unsigned sweep = 0; sweep < sweeps; ++sweep) {
      replicas.sweep(scaled, random);
      for (unsigned lane = 0; lane < laneCount && cost.degree() == 2; lane += 2)
        replicas.exchangeClusters(lane, lane + 1, 1.0 / scaled[0] - 1.0 / scaled[1], random);
      for (unsigned lane = 0; lane < laneCount; ++lane)
        means[lane % 2] += cost.energy(replicas.bitsOf(lane)) / (sweeps * laneCount / 2.0);
    }
    for (unsigned lane = 0; lane < 2; ++lane) {
      EXPECT_NEAR(unit * static_cast<double>(replicas.energy(lane)),
                  cost.energy(replicas.bitsOf(lane)) - cost.energy(Bits{0}), 1e-5);
      double partition = 0;
      double sum = 0;
      for (uint64_t bits = 0; bits < 256; ++bits) {
        const double energy = cost.energy(Bits{bits});
        partition += std::exp(-energy / temperatures[lane]);
        sum += energy * std::exp(-energy / temperatures[lane]);
      }
      EXPECT_NEAR(means[lane], sum / partition, 0.06);
    }
  }
}

TEST(GoemansWilliamson, ItsBoundIsNeverAboveTheMinimum) {
  for (unsigned seed = 0; seed < 60; ++seed) {
    const Hamiltonian cost = randomCost({1 + seed % 12, 1 + seed, 2, 12}, seed);
    const Landscape landscape(cost);
    const auto search = goemansWilliamson.start(landscape, seed);
    search->run(1'000'000'000);
    EXPECT_TRUE(search->isFinished());
    EXPECT_LE(search->lowerBound(), bruteForce(cost));
  }
}

TEST(DualCertificate, ProvesJustTheDefiniteMatrices) {
  // The least eigenvalue of an odd ring is -2 cos(pi / n).
  constexpr uint32_t size = 41;
  TermSum ring;
  for (uint32_t spin = 0; spin < size; ++spin)
    ring.add(multiplyPaulis(TermSum({{pauliFactor(Pauli::Z, 7 * spin % size)}, 1}),
                            TermSum({{pauliFactor(Pauli::Z, 7 * (spin + 1) % size)}, 1})));
  DualCertificate certificate(Hamiltonian(ring, size));
  const auto boundAfter = [&](double entry) {
    std::vector<double> diagonal(size, entry);
    diagonal.push_back(1e-12);
    certificate.begin(diagonal);
    for (uint64_t work = 0; certificate.advance(work) == DualCertificate::State::Working;)
      continue;
    return certificate.bound();
  };
  const double edge = 2 * std::cos(M_PI / size);
  EXPECT_NEAR(boundAfter(edge - 1e-9), -1.0 * size, 1e-9);
  EXPECT_NEAR(boundAfter(edge + 1e-9), -edge * size / 2, 1e-7);
}

enum class Form : uint8_t { Sums, Products, Penalties, Cover };

/// Some weights are 0 or negative.
Model randomSetModel(uint32_t size, Form form, double density, unsigned seed) {
  std::mt19937 random(seed);
  Model model;
  model.sense = form == Form::Cover ? Sense::Minimize : Sense::Maximize;
  std::vector<uint32_t> bits;
  for (uint32_t vertex = 0; vertex < size; ++vertex) {
    bits.push_back(model.addVariable({"x" + std::to_string(vertex)}));
    model.objective.add({{bits.back()}, static_cast<double>(random() % 40) / 4 - 1});
  }
  for (uint32_t second = 0; second < size; ++second)
    for (uint32_t first = 0; first < second; ++first) {
      if (std::uniform_real_distribution()(random) > density)
        continue;
      TermSum sum({{}, -1});
      sum.add({{bits[first]}, 1});
      sum.add({{bits[second]}, 1});
      if (form == Form::Penalties)
        model.objective.add({{bits[first], bits[second]}, -9});
      else if (form == Form::Products)
        model.constraints.push_back({"", TermSum({{bits[first], bits[second]}, 1})});
      else
        model.constraints.push_back(
            {"", sum, form == Form::Cover ? Relation::GreaterEqual : Relation::LessEqual});
    }
  return model;
}

double costOf(const Model &model, const std::vector<int64_t> &values) {
  for (const Constraint &constraint : model.constraints)
    if (!constraint.holds(values))
      return HUGE_VAL;
  return model.asMinimum(evaluate(model.objective, values));
}

TEST(IndependentSets, EachSearchReachesTheOptimumOfEachForm) {
  for (unsigned seed = 0; seed < 48; ++seed) {
    const uint32_t size = 1 + seed % 13;
    const Model model = randomSetModel(size, Form(seed % 4), 0.15 + 0.3 * (seed % 3), seed);
    std::vector<int64_t> values(size);
    std::vector<int64_t> optimum;
    for (uint64_t bits = 0; bits >> size == 0; ++bits) {
      for (uint32_t vertex = 0; vertex < size; ++vertex)
        values[vertex] = bits >> vertex & 1;
      if (optimum.empty() || costOf(model, values) < costOf(model, optimum))
        optimum = values;
    }
    const auto problem = IndependentSetProblem::recognise(model);
    ASSERT_TRUE(problem);
    for (const auto start : {annealSets, weighEdges, penaliseVertices, searchIndependentSets}) {
      const auto search = start(*problem, seed);
      search->run(500'000);
      EXPECT_EQ(costOf(model, problem->valuesOf(search->best())), costOf(model, optimum))
          << "seed " << seed;
    }
  }
}

TEST(IndependentSets, OtherModelsAreNotRecognised) {
  const Model plain = randomSetModel(8, Form::Sums, 0.4, 1);
  const auto bit = [](uint32_t index) { return variableFactor(VariableKind::Binary, index); };
  std::vector<Model> others(5, plain);
  others[0].constraints[0].relation = Relation::Equal;
  others[1].constraints.push_back({"", TermSum({{}, 1}), Relation::LessEqual});
  others[2].addVariable({"count", VariableKind::Integer, 0, 5});
  others[3].objective.add({{bit(0), bit(1), bit(2)}, 1});
  TermSum atMostTwo({{}, -2});
  for (uint32_t index = 0; index < 4; ++index)
    atMostTwo.add({{bit(index)}, 1});
  others[4].constraints.push_back({"", atMostTwo, Relation::LessEqual});
  EXPECT_TRUE(IndependentSetProblem::recognise(plain));
  for (const Model &model : others)
    EXPECT_FALSE(IndependentSetProblem::recognise(model));
}

} // namespace
} // namespace qopt::test
