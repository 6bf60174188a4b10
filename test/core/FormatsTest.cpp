#include "core/Encoding.h"
#include "core/formats/DataFile.h"
#include "core/formats/Text.h"
#include "test/Support.h"

namespace qopt::test {
namespace {

using testing::HasSubstr;
using namespace std::string_literals;

const WarningHandler ignore = [](const Diagnostic &) {};

std::string graphIn(std::string_view bytes) {
  std::string text;
  try {
    const Graph graph = readDimacs(
        decodeText("g", bytes), [&](const Diagnostic &warning) { text += warning.message + "; "; });
    for (const Graph::Node &node : graph.nodes())
      text += toString(Datum{node.weight}) + " ";
    for (const Graph::Edge &edge : graph.edges())
      text += toString(Datum{Datum::List{{edge.from}, {edge.to}, {edge.weight}}});
    return text;
  } catch (const Error &error) {
    return error.diagnostic.render();
  }
}

std::string modelIn(std::string_view bytes) {
  try {
    return toString(*Encoding(readHuboJson(decodeText("m", bytes), ignore)).hamiltonian());
  } catch (const Error &error) {
    return error.diagnostic.render();
  }
}

std::string utf16(std::string_view ascii, bool isBigEndian) {
  std::string bytes = isBigEndian ? "\xFE\xFF" : "\xFF\xFE";
  for (const char character : ascii)
    bytes += isBigEndian ? std::string{'\0', character} : std::string{character, '\0'};
  return bytes;
}

TEST(Dimacs, ReadsAGraphHoweverItWasSaved) {
  const std::string clean = "c note\np edge 3 2\nn 2 0.5\ne 1 3 -2\ne 3 2\n";
  for (const std::string &bytes :
       {clean, "\xEF\xBB\xBF" + clean, utf16(clean, true), utf16(clean, false),
        "c caf\xE9\n" + clean, "P EDGE 3 2\r\n\r\n  N\t2\t.5 \r\nE 1 3 -2e0\r\nE 3 2"s,
        "p col 3 2\rn 2 0.5\re 1 3 -2\re 3 2\r"s})
    EXPECT_EQ(graphIn(bytes), "1 0.5 1 [1, 3, -2][3, 2, 1]");
}

TEST(Dimacs, WarnsOfLoopsAndRepeats) {
  EXPECT_EQ(graphIn("p edge 2 3\ne 1 2\ne 2 1\ne 2 2\n"),
            "ignored 1 edge from a node to itself; merged 1 repeated edge; 1 1 [1, 2, 1]");
}

TEST(Dimacs, PointsAtWhatIsWrong) {
  EXPECT_THAT(graphIn("p edge 3 2\ne 1 2\n"), HasSubstr("declares 2 edges, but the file has 1"));
  EXPECT_THAT(graphIn("p edge 3 1\ne 1 4\n"), HasSubstr("g:2:5: error"));
  EXPECT_THAT(graphIn("p edge 3 1\ne 0 1\n"), HasSubstr("g:2:3: error"));
  EXPECT_THAT(graphIn("p edge 3 1\ne 1 2 1,5\n"), HasSubstr("g:2:7: error"));
  EXPECT_THAT(graphIn("p edge 3 1\ne 1 2 nan\n"), HasSubstr("g:2:7: error"));
  EXPECT_THAT(graphIn("p edge 3 2\ne 1 2 1\ne 2 1 3\n"),
              HasSubstr("came earlier with the weight 1"));
  EXPECT_THAT(graphIn("p cnf 3 1\n1 2 0\n"), HasSubstr("g:1:3: error"));
  EXPECT_THAT(graphIn(""), HasSubstr("header"));
  EXPECT_THAT(graphIn("\x1F\x8B\x08\0\0"s), HasSubstr("not a text file"));
}

TEST(HuboJson, ReadsTermsOfAnyDegree) {
  EXPECT_EQ(modelIn(R"j({"()": 1.5, "(3,)": "-2", "(2, 0, 1)": 5e-1, "(1, 1, 0)": 4})j"),
            "1.5 + 4 Z0 - 2 Z3 + 0.5 Z0 Z1 Z2");
}

TEST(HuboJson, PointsAtWhatIsWrong) {
  EXPECT_THAT(modelIn(R"j({"(0, 1)": 1, "(1, 2)": )j"), HasSubstr("m:1:25: error"));
  EXPECT_THAT(modelIn(R"j({"(0, -1)": 1})j"), HasSubstr("m:1:7: error"));
  EXPECT_THAT(modelIn(R"j({"(0, 1)": NaN})j"), HasSubstr("m:1:12: error"));
  EXPECT_THAT(modelIn(R"j({"(0, 1)": "0,5"})j"), HasSubstr("m:1:13: error"));
  EXPECT_THAT(modelIn(R"j({"(0, 1)": 1} {})j"), HasSubstr("the end of the file"));
}

using PublicFiles = WithData;

TEST_F(PublicFiles, HaveTheirPublishedSizes) {
  const auto edges = [](const std::string &name) {
    return readGraph(dataPath("formats/dimacs_graph/" + name), ignore).edges().size();
  };
  EXPECT_EQ(edges("1-FullIns_3.col"), 100U);
  EXPECT_EQ(edges("queen9_9.col"), 1056U);
  EXPECT_EQ(edges("C125.9.clq"), 6963U);
  const Model model = readModel(dataPath("formats/hubo_json/hubo1_marrakesh.json"), ignore);
  EXPECT_EQ(model.variables.size(), 156U);
  EXPECT_EQ(model.objective.terms().size(), 380U);
}

} // namespace
} // namespace qopt::test
