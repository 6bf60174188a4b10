#include "synthesis/Blocks.h"
#include "synthesis/Strategy.h"
#include "synthesis/SwapLayers.h"
#include "synthesis/strategies/Strategies.h"
#include "test/synthesis/Compiled.h"

#include <gmock/gmock.h>

namespace qopt::test {
namespace {

using namespace synthesis;
using testing::DoubleNear;
using testing::Pointwise;

std::vector<Device> devices() {
  Device fractional = idealDevice("heavy-hex:11");
  enableFractionalGates(fractional);
  return {idealDevice("all:8"),
          idealDevice("line:9", GateSet::Ibm, Entangler::Ecr),
          idealDevice("grid:3x3", GateSet::Rigetti, Entangler::Iswap),
          idealDevice("heavy-hex:11", GateSet::Rigetti),
          fractional,
          idealDevice("all:8", GateSet::Ionq, Entangler::Rzz),
          idealDevice("all:8", GateSet::Quantinuum, Entangler::Rzz)};
}

void check(const RandomCircuit &drawn, const Device &device, const Options &options) {
  const Compiled compiled(drawn, device, options);
  compiled.verify();
  const bool phases = device.gateSet != GateSet::Ionq;
  ASSERT_THAT(fingerprint(compiled.native, phases),
              Pointwise(DoubleNear(1e-10),
                        fingerprint(drawn.circuit, drawn.arguments, drawn.circuit.qubits, phases)));
  EXPECT_LE(std::ranges::count_if(compiled.native.gates, &synthesis::Gate::isPair),
            costOf(compiled.gates.gates, device).gates);
}

TEST(Synthesis, EachStrategyPreparesTheStateOnEachDevice) {
  const std::vector<std::vector<uint32_t>> degrees{{1, 2}, {2}, {1, 2, 3, 5}, {2, 4}};
  std::set<std::string_view> applied;
  uint64_t seed = 0;
  for (const Device &device : devices()) {
    for (const Strategy *known : allStrategies()) {
      const std::string_view strategy = known->name;
      for (int trial = 0; trial < 12; ++trial) {
        SCOPED_TRACE(device.name + " " + std::string(strategy) + " " + std::to_string(++seed));
        try {
          check(qaoa(seed, 4 + seed % 5, degrees[trial % 4], 3 + seed % 23, 1 + trial % 3), device,
                {.effort = 0.003, .strategy = std::string(strategy)});
          applied.insert(strategy);
        } catch (const Error &error) {
          ASSERT_THAT(error.what(), testing::HasSubstr("does not apply"));
        }
      }
    }
  }
  EXPECT_EQ(applied.size(), allStrategies().size());
}

TEST(Synthesis, AnyStartStringAndGate) {
  uint64_t seed = 0;
  for (const Device &device : devices()) {
    for (uint32_t trial = 0; trial < 24; ++trial) {
      SCOPED_TRACE(device.name + " " + std::to_string(++seed));
      RandomCircuit drawn(seed, 1 + trial / 3, static_cast<StartKind>(trial % 3));
      drawn.evolve(drawn.hamiltonian(trial % 2 ? "XYZ" : "Z", {1, 2, 4}, 7), 0.7, 2);
      for (int gate = 0; gate < 12; ++gate)
        drawn.addGate();
      drawn.evolve(drawn.hamiltonian("XYZ", {1}, 9), -0.6);
      drawn.evolve(drawn.hamiltonian("Y", {1, 2, 3}, 6, true), pi / 4);
      check(drawn, device, {static_cast<Goal>(seed % 3), 0.003});
    }
  }
}

/// The strings Y Z...Z of each term, as a counterdiabatic step has them.
HamiltonianPtr withOneY(const Hamiltonian &cost) {
  TermSum sum;
  for (size_t term = 0; term < cost.coefficients.size(); ++term) {
    for (size_t place = 0; place < (*cost.strings)[term].size(); ++place) {
      PauliString string = (*cost.strings)[term];
      string[place] = pauliFactor(Pauli::Y, qubitOf(string[place]));
      sum.add({string, cost.coefficients[term]});
    }
  }
  return std::make_shared<Hamiltonian>(sum, 0);
}

TEST(Frames, PrepareTheStateOnEachDevice) {
  uint64_t seed = 0;
  for (const Device &device : devices()) {
    for (uint32_t qubits = 2; qubits <= 8; ++qubits) {
      SCOPED_TRACE(device.name + " " + std::to_string(++seed));
      RandomCircuit drawn(seed, qubits, StartKind::Plus);
      drawn.evolve(withOneY(*drawn.hamiltonian("Z", {1, 2, 3, 4, 6}, 6)), 0.4, 1);
      drawn.evolve(drawn.hamiltonian("XYZ", {2, qubits}, 12), 0.3, 1);
      check(drawn, device, {.effort = 0.003});
    }
  }
}

TEST(Frames, AThreeBodyChainTakesLinearGatesAtAFixedDepth) {
  for (const uint32_t qubits : {12, 31, 200}) {
    RandomCircuit drawn(qubits, qubits, StartKind::Plus);
    TermSum chain;
    for (uint32_t first = 0; first < qubits; ++first) {
      PauliString run;
      for (uint32_t last = first; last < std::min(first + 3, qubits); ++last) {
        run.push_back(pauliFactor(Pauli::Z, last));
        chain.add({run, drawn.random.normal()});
      }
    }
    drawn.evolve(withOneY({chain, 0}), 0.2, 1);
    const Compiled compiled(drawn, idealDevice("line:" + std::to_string(qubits)), {});
    compiled.verify();
    const GateCost cost = costOf(compiled.gates.gates, compiled.device);
    EXPECT_LE(cost.gates, 8 * qubits - 14);
    EXPECT_LE(cost.depth, 22U);
  }
}

TEST(Synthesis, DoesNotDependOnTheThreads) {
  const RandomCircuit drawn = qaoa(1, 16, {2}, 40, 2);
  EXPECT_EQ(Compiled(drawn, idealDevice("grid:5x5"), {.effort = 0.05, .threads = 1}).native.gates,
            Compiled(drawn, idealDevice("grid:5x5"), {.effort = 0.05, .threads = 3}).native.gates);
}

TEST(Synthesis, FollowsTheGoal) {
  Device device = idealDevice("line:14");
  for (auto &[pair, coupler] : device.couplers)
    coupler.error = pair.first < 7 ? 0.05 : 0.001;
  const Compiled careful(qaoa(2, 6, {2}, 12, 1), device, {Goal::Fidelity, 0.05});
  EXPECT_GE(std::ranges::min(careful.native.measured), 7U);

  const auto costFor = [](Goal goal) {
    const Compiled compiled(qaoa(3, 12, {2}, 30, 2), idealDevice("all:12"), {goal, 0.05});
    return costOf(compiled.gates.gates, compiled.device);
  };
  EXPECT_LT(costFor(Goal::Depth).depth, costFor(Goal::Gates).depth);
  EXPECT_LT(costFor(Goal::Gates).gates, costFor(Goal::Depth).gates);
}

std::vector<Support> allPairs(uint32_t qubits) {
  std::vector<Support> pairs;
  for (uint32_t a = 0; a < qubits; ++a)
    for (uint32_t b = a + 1; b < qubits; ++b)
      pairs.push_back({a, b});
  return pairs;
}

size_t gatesOf(const Network &network, const ParityProblem &problem, const Device &device) {
  return costOf(unfold(network, problem, std::vector<Angle>(problem.terms.size(), 1)).gates, device)
      .gates;
}

TEST(Networks, AllPairsTakeThePublishedCounts) {
  RandomStream random(0, 0);
  for (const uint32_t n : {5, 12, 31}) {
    const std::vector<Support> pairs = allPairs(n);
    const Device device = idealDevice("all:31");
    const Topology complete = Topology::of(device, n, 0);
    const Topology line = Topology::line(n);
    const ParityProblem anywhere{complete, n, pairs};
    const ParityProblem onLine{line, n, pairs};
    const Route route = routeOddEven(onLine, identity(n));
    EXPECT_EQ(gatesOf(grayNetwork(anywhere, identity(n), 0, random), anywhere, device),
              n * (n - 1) / 2 + n - 1);
    EXPECT_EQ(gatesOf(networkOf(route, onLine, Carrier::Qubits), onLine, device),
              (n - 1) * (3 * n - 2) / 2);
    EXPECT_LE(gatesOf(networkOf(route, onLine, Carrier::Parities), onLine, device), n * n - 1);
  }
}

TEST(Networks, LabsGreedyOrderHasItsKnownCounts) {
  for (const auto [n, expected] :
       {std::pair(10U, 174U), std::pair(18U, 1142U), std::pair(20U, 1589U)}) {
    std::set<Support> distinct;
    for (uint32_t i = 0; i < n; ++i)
      for (uint32_t j = i + 1; j < n; ++j)
        for (uint32_t k = 1; j + k < n; ++k)
          distinct.insert(i + k == j ? Support{i, j + k}
                                     : Support{i, std::min(i + k, j), std::max(i + k, j), j + k});
    const std::vector<Support> terms(distinct.begin(), distinct.end());
    const Topology complete = Topology::of(idealDevice("all:20"), n, 0);
    // Two equal CNOTs in a row stand for one RZZ.
    const std::vector<Cnot> cnots = labsGreedy({complete, n, terms}, identity(n)).cnots;
    size_t count = 0;
    for (size_t index = 0; index < cnots.size(); ++index, ++count)
      index += index + 1 < cnots.size() && cnots[index].control == cnots[index + 1].control &&
               cnots[index].target == cnots[index + 1].target;
    EXPECT_EQ(count, expected);
  }
}

TEST(Peephole, CancelsOnlyThroughWhatCommutes) {
  using enum GateKind;
  Gates through{{Cx, 0, 1}, turn(Rz, 0, 1), {Cx, 2, 1}, {Cx, 0, 3}, turn(Rx, 1, 1), {Cx, 0, 1}};
  EXPECT_EQ(cancelGates(through), 2U);
  for (const synthesis::Gate &between :
       Gates{turn(Rz, 1, 1), {Cx, 1, 2}, {Cx, 2, 0}, {Cx, 1, 0}, {H, 0}}) {
    Gates blocked{{Cx, 0, 1}, between, {Cx, 0, 1}};
    EXPECT_EQ(cancelGates(blocked), 0U);
  }
  Gates rotations{turn(Rz, 0, 1), turn(Rz, 1, 1), {Cx, 0, 1}, turn(Rz, 0, -1), turn(Rz, 1, -1)};
  EXPECT_EQ(mergeRotations(rotations), 2U);
}

TEST(SwapLayers, PairsMeetWhenTheNetworkSaysSo) {
  const std::vector<uint16_t> meetings = meetingLayers(6);
  std::vector<int> upper;
  for (const Support &pair : allPairs(6))
    upper.push_back(meetings[6 * pair[0] + pair[1]]);
  EXPECT_EQ(upper, (std::vector{0, 4, 1, 3, 2, 0, 2, 4, 3, 0, 2, 1, 0, 4, 0}));
}

TEST(SwapLayers, LayoutsFindAHiddenOptimum) {
  // The pairs that meet within two layers, under other names.
  constexpr uint32_t n = 13;
  const std::vector<uint16_t> meetings = meetingLayers(n);
  std::vector<Coupling> couplings;
  for (const Support &pair : allPairs(n))
    if (meetings[n * pair[0] + pair[1]] <= 2)
      couplings.push_back({5 * pair[0] % n, 5 * pair[1] % n, 1});
  const auto lostBy = [&](LineLayout layout) {
    const Placement line = layOutLine(n, couplings, 2, layout);
    return std::ranges::count_if(couplings, [&](const Coupling &each) {
      return meetings[n * line[each.a] + line[each.b]] > 2;
    });
  };
  EXPECT_GT(lostBy(LineLayout::File), 5);
  EXPECT_EQ(lostBy(LineLayout::Sat), 0);
  EXPECT_EQ(lostBy(LineLayout::Anneal), 0);
}

} // namespace
} // namespace qopt::test
