#include "core/ParityChecks.h"

#include "test/Support.h"
#include "test/synthesis/Compiled.h"

namespace qopt::test {
namespace {

using testing::HasSubstr;

std::string symmetriesOf(const std::vector<std::string> &texts) {
  std::vector<PauliString> strings;
  strings.reserve(texts.size());
  for (const std::string &text : texts)
    strings.push_back(parsePauliString(text).value());
  std::string found;
  for (const PauliString &symmetry : checkableSymmetries(PauliList(strings)))
    found += toString(symmetry) + ";";
  return found;
}

TEST(ParityChecks, SymmetriesComeFromTheTerms) {
  EXPECT_EQ(symmetriesOf({"Z0 Z1", "Z1 Z3"}), "Z0 Z1 Z3;X0 X1 X3;");
  EXPECT_EQ(symmetriesOf({"Z0 Z1 Z2", "Z1 Z2"}), "Z0 Z1 Z2;X1 X2;");
  EXPECT_EQ(symmetriesOf({"Z0", "Z0 Z1"}), "Z0 Z1;");
  EXPECT_EQ(symmetriesOf({"X0 X1", "Y0 Y1"}), "Z0 Z1;X0 X1;");
  EXPECT_EQ(symmetriesOf({"X0", "Z0"}), "");
}

RandomCircuit checkedQaoa(uint64_t seed, uint32_t qubits, const std::vector<uint32_t> &degrees) {
  RandomCircuit drawn = qaoa(seed, qubits, degrees, 12, 2);
  for (const size_t step : {0, 2})
    std::get<EvolveStep>(drawn.circuit.steps[step]).checks = 1 + (seed + step) % 3;
  return drawn;
}

TEST(ParityChecks, CheckedCircuitsAreProvedOnEachDevice) {
  uint64_t seed = 0;
  for (Device device : {idealDevice("all:20"), idealDevice("line:20", GateSet::Ibm, Entangler::Ecr),
                        idealDevice("grid:4x5", GateSet::Rigetti, Entangler::Iswap),
                        idealDevice("all:20", GateSet::Quantinuum, Entangler::Rzz)}) {
    for (int trial = 0; trial < 8; ++trial, ++seed) {
      device.resetsQubits = trial % 2 == 0;
      const Compiled compiled(checkedQaoa(seed, 5 + seed % 3 % 2, {2, trial < 4 ? 4U : 3U}), device,
                              {.effort = 0.003});
      compiled.verify();
      EXPECT_EQ(compiled.rotationList.ancillas == compiled.rotationList.checks.size(),
                !device.resetsQubits);
    }
  }
}

TEST(ParityChecks, TheVerifierRefusesAWrongCheck) {
  using synthesis::GateKind;
  const Compiled good(checkedQaoa(1, 5, {2}), idealDevice("all:7"), {.effort = 0.003});
  const auto resetOf = [](synthesis::Gates &gates) {
    return std::ranges::find(gates, GateKind::MeasureReset, &synthesis::Gate::kind);
  };
  Compiled bad = good;
  bad.native.gates.erase(resetOf(bad.native.gates));
  EXPECT_THROW(bad.verify(), Error);
  bad = good;
  bad.gates.gates.insert(resetOf(bad.gates.gates), {GateKind::X, resetOf(bad.gates.gates)->a});
  EXPECT_THROW(verifyRotations(bad.rotationList, bad.gates), Error);
  bad = good;
  bad.device.resetsQubits = false;
  EXPECT_THROW(bad.verify(), Error);

  RandomCircuit unguarded = qaoa(1, 4, {1, 2}, 12, 1);
  std::get<EvolveStep>(unguarded.circuit.steps[0]).guards =
      std::make_shared<PauliList>(std::vector{parsePauliString("X0 X1 X2 X3").value()});
  EXPECT_THROW(Compiled(unguarded, idealDevice("all:5"), {.effort = 0.003}).verify(), Error);
}

std::string checked(const std::string &cost, const std::string &checks) {
  return "circuit c() { start plus(4); evolve " + cost + " by 0.3 with checks = " + checks +
         " }\nlet found = sample(c(), 3)";
}

TEST(ParityChecks, BadInputIsNamed) {
  EXPECT_THAT(errorOf(checked("Z[0] * Z[1] + Z[2] * Z[3]", "3")),
              HasSubstr("3 splits of only 2 terms"));
  EXPECT_THAT(errorOf(checked("Z[0]", "-1")), HasSubstr("'checks' must be at least 0"));
  EXPECT_THAT(errorOf(checked("Z[0] * Z[1]", "1"), {.noise = NoiseSettings{.rates = {{0, 0, 1}}}}),
              HasSubstr("postselection keeps no shot"));
  std::string warnings;
  const RunSettings settings{.warn = [&](const Diagnostic &each) { warnings += each.message; }};
  run(checked("Z[0] * Z[1]", "1"), settings);
  EXPECT_EQ(warnings, "");
  run(checked("Z[0] * Z[1] + Z[0]", "1"), settings);
  EXPECT_THAT(warnings, HasSubstr("no spin-flip symmetry"));
  run(checked("X[0] + Z[0]", "1"), settings);
  EXPECT_THAT(warnings, HasSubstr("nothing is checked"));
}

TEST(ParityChecks, PostselectionClosesTheReferenceShareOfTheGap) {
  const NoiseSettings noise{
      .device = loadDevice("ions:12", {}), .rates = {{0, 2e-3, 0}}, .trajectories = 30'000};
  const Result result = run(projectFile("examples/papers/labs_error_detection.qopt") + R"(
    let rows = [row(checks) for checks in splits]
    report merits = [noiseless, noisy]
    report closed = [each.gap_closed for each in rows]
    report kept = [each.kept for each in rows])",
                            {.noise = noise, .synthesis = {.strategy = "labs-greedy"}});
  using testing::DoubleNear;
  using testing::Pointwise;
  EXPECT_THAT(realsOf(result, "merits"), Pointwise(DoubleNear(0.01), {2.009, 1.931}));
  // The reference has a standard error of 0.07.
  EXPECT_THAT(realsOf(result, "closed"), Pointwise(DoubleNear(0.14), {0.52, 0.43, 0.37}));
  EXPECT_THAT(realsOf(result, "kept"), Pointwise(DoubleNear(0.03), {0.75, 0.71, 0.66}));
}

} // namespace
} // namespace qopt::test
