#include "driver/Decode.h"

#include <gmock/gmock.h>

namespace qopt {
namespace {

using testing::HasSubstr;

/// A manifest of format 1, as users have stored it.
std::string manifestFor(const std::string &emit) {
  return R"({"format": 1, "emit": ")" + emit + R"(",
    "bits": [{"qubit": 0, "physical": 7}, {"qubit": 1, "physical": 3}, {"qubit": 2, "physical": 5}],
    "model": {"variables": [{"name": "s", "offset": 1, "first_qubit": 0, "weights": [-2]},
                            {"name": "n", "offset": 2, "first_qubit": 1, "weights": [1, 2]}],
              "sense": "maximize", "objective": [[10], [1, 0, 1, 1]],
              "constraints": [{"name": "small", "terms": [[-4], [1, 1]], "relation": "<="}]}})";
}

std::string decoded(const std::string &emit, const std::string &counts,
                    std::optional<BitOrder> order = {}) {
  try {
    std::string text;
    const Manifest manifest = readManifest({"m", manifestFor(emit)});
    const Decoded found = decode(manifest, {"c", counts}, order);
    for (const auto &[values, objective, violations, weight] : found.outcomes)
      text += toString({Datum::List{{values[0]}, {values[1]}, {objective}, {weight}}});
    return text;
  } catch (const Error &error) {
    return error.diagnostic.render();
  }
}

TEST(Decode, ReadsEachVendorsBitOrder) {
  // Bits 0 and 1 are set, so s = -1 and n = 3.
  const std::string expected = "[-1, 3, 1, 2]";
  EXPECT_EQ(decoded("qasm3", R"({"011": 2})"), expected);
  EXPECT_EQ(decoded("qasm2", R"({"counts": {"0x3": 1, "0 11": 1}})"), expected);
  EXPECT_EQ(decoded("quantinuum", R"(["011", "011"])"), expected);
  EXPECT_EQ(decoded("braket", R"({"110": 2})"), expected);
  EXPECT_EQ(decoded("qasm3", R"({"110": 2})", BitOrder::Braket), expected);
  EXPECT_EQ(decoded("qasm3", R"({"measuredQubits": [3, 5, 7], "measurementCounts": {"101": 2}})"),
            expected);
  EXPECT_EQ(decoded("quil", "[[1, 1, 0], [1, 1, 0]]"), expected);
  EXPECT_EQ(decoded("quil", "[[0, 1, 1], [0, 1, 1]]", BitOrder::Ibm), expected);
  EXPECT_EQ(decoded("ionq", R"({"3": 2})"), expected);
  EXPECT_EQ(decoded("qasm3", R"({"3": 2})", BitOrder::Ionq), expected);
}

TEST(Decode, ReadsIonqsRegisters) {
  const std::string expected = "[-1, 3, 1, 2]";
  const std::string registers = R"({"registers": {"output_all": {"110": 2}}})";
  EXPECT_EQ(decoded("ionq", R"({"probabilities": )" + registers + "}"), expected);
  EXPECT_EQ(decoded("ionq", R"({"histogram": )" + registers + "}", BitOrder::Ionq), expected);
  const std::string shot = R"({"registers": {"output_all": [0, 0, 1, 1], "c": [1, 1, 0]}})";
  EXPECT_EQ(decoded("qasm3", R"({"shots": [)" + shot + ", " + shot + "]}"), expected);
  EXPECT_EQ(decoded("ionq", R"({"shots": ["3", "3"]})"), expected);
}

TEST(Decode, RanksFeasibleSolutionsFirst) {
  EXPECT_EQ(decoded("qasm3", R"({"110": 9, "001": 5, "100": 1, "000": 0})"),
            "[1, 4, 26, 1][-1, 2, 6, 5][1, 5, 35, 9]");
}

TEST(Decode, RefusesCountsThatDoNotFit) {
  EXPECT_THAT(decoded("qasm3", R"({"0110": 2})"),
              HasSubstr("has 4 bits, but the circuit measures 3"));
  EXPECT_THAT(decoded("qasm3", R"({"0x8": 2})"), HasSubstr("more than the 3 bits"));
  EXPECT_THAT(decoded("qasm3", R"({"012": 2})"), HasSubstr("not a string of bits"));
  EXPECT_THAT(decoded("qasm3", R"({"011": -2})"), HasSubstr("expected a number from 0"));
  EXPECT_THAT(decoded("qasm3", R"({"011": 2, "011": 1})"), HasSubstr("occurs twice"));
  EXPECT_THAT(decoded("qasm3", R"({"011": 2,)"), HasSubstr("c:1:11: error"));
  EXPECT_THAT(decoded("qasm3", "{}"), HasSubstr("no shots"));
  EXPECT_THAT(decoded("ionq", R"({"011": 2})"), HasSubstr("--bit-order"));
  EXPECT_THAT(decoded("braket", R"({"measuredQubits": [3, 5, 6], "measurements": [[0, 0, 0]]})"),
              HasSubstr("not the qubits"));
  EXPECT_THAT(decoded("other", "{}"), HasSubstr("at emit: expected one of"));
}

} // namespace
} // namespace qopt
