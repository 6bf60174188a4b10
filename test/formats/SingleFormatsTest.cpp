// What is particular to one format.

#include "formats/Json.h"
#include "formats/Sheet.h"
#include "test/formats/Reading.h"

namespace qopt::test {
namespace {

using testing::HasSubstr;
using namespace std::string_literals;

TEST(Qs, KeepsTheOffsetThatASpreadsheetQuoted) {
  EXPECT_EQ(modelIn("\"# ObjectiveOffset 0,5\";;\n1;1;\n1;1;2,5\n"), "min 0.5 3");
}

TEST(Dimacs, WarnsOfLoopsAndRepeats) {
  EXPECT_EQ(graphIn("p edge 2 3\ne 1 2\ne 2 1\ne 2 2\n"),
            "ignored 1 edge from a node to itself; merged 1 repeated edge; 1 1 [1 2 1]");
}

TEST(Dimacs, PointsAtWhatIsWrong) {
  EXPECT_THAT(graphIn("p edge 3 2\ne 1 2\n"), HasSubstr("declares 2 edges, but the file has 1"));
  EXPECT_THAT(graphIn("p edge 3 1\ne 1 4\n"), HasSubstr("g:2:5: error"));
  EXPECT_THAT(graphIn("p edge 3 1\ne 0 1\n"), HasSubstr("g:2:3: error"));
  EXPECT_THAT(graphIn("p edge 3 1\ne 1 2 1,500\n"), HasSubstr("g:2:7: error"));
  EXPECT_THAT(graphIn("p edge 3 2\ne 1 2 1\ne 2 1 3\n"),
              HasSubstr("came earlier with the weight 1"));
  EXPECT_THAT(graphIn("p cnf 3 1\n1 2 0\n"), HasSubstr("a graph is needed"));
  EXPECT_THAT(graphIn("\x7F"
                      "ELF\2\1\0\0\0"s),
              HasSubstr("not a text file"));
}

TEST(Edges, KeepNamesAndFindTheirColumns) {
  EXPECT_EQ(graphIn("Year;Weight;Source;Target\n2001;0,5;Z\xFCrich;\"New; York\"\n"
                    "2002;-2;Bern;Z\xFCrich\n"),
            "1 1 1 [Zürich New; York 0.5][Bern Zürich -2]");
  EXPECT_EQ(graphIn("10 40\n40 25\n", {.nodes = NodeSet::Listed}), "1 1 1 [10 40 1][40 25 1]");
  EXPECT_THAT(graphIn("1 4\n4 2\n"), HasSubstr("1 that no edge lists; 1 1 1 1 ["));
}

TEST(Edges, AsPandasNetworkxAndSpreadsheetsWriteThem) {
  for (const char *text :
       {"id,node1,node2,weight,note\n7,1,3,-2.5,\n8,3,2,4,\n",
        "source,target,weight,note\n1,3,-2.5,old\n3,2,4,\n", "weight;u;v\n-2,5;1;3\n4;3;2\n",
        "1 3 {'weight': -2.5, 'colour': 'red'}\n3 2 {'colour': 'blue', 'weight': 4}\n",
        "1 -- 3 -2.5\n3 -- 2 4\n"})
    EXPECT_EQ(graphIn(text, {}, "g.csv"), path) << text;
  EXPECT_EQ(graphIn("(0, 0) (1, 0) {}\n(1, 0) (1, 1) {}\n"),
            "1 1 1 [(0, 0) (1, 0) 1][(1, 0) (1, 1) 1]");
  EXPECT_EQ(graphIn(",0,1,2\n0,0,0,2\n1,0,0,3\n2,2,3,0\n"), "1 1 1 [0 2 2][1 2 3]");
  EXPECT_EQ(modelIn(",0,1\n0,-1,2\n1,0,-3\n"), "min 0 -1 -3 -2");
}

TEST(Edges, AreNeverMisreadInSilence) {
  for (const auto &[text, message] : std::vector<std::pair<std::string, std::string>>{
           {"0,1,1,0,1\n1,0,1,0,0\n1,1,0,1,0\n0,0,1,0,1\n", "--format matrix"},
           {"source,target\nbob,al\n#ai,ml\n", "as a comment"},
           {"source,target,weight\n1,2,\n2,3,\n", "has no weight"},
           {"source,target,weight\n1,2,1,500\n2,3,200\n3,4,300\n", "more cells than the header"},
           {"Person A,Person B\nAnn,Bob\nBob,Cy\n", "no other row has its nodes"},
           {"a pp b\nb pp c\n", "a node of every edge"},
           {"# Nodes: 4 Edges: 5\n1 2\n2 3\n3 4\n", "declares 5 edges"},
           {"5 6\n1 2\n2 3\n1 3\n", "--format rudy"},
           {"p edge 4 3\ne 1 2 5\ne 2 3 6\ne 3 4", "only this last edge"}})
    EXPECT_THAT(graphIn(text), HasSubstr(message));
}

TEST(Tables, DropNoRowOrColumnInSilence) {
  const auto read = [](const std::string &text, const char *column = nullptr) {
    std::string said;
    const SourceFile file{"t", text};
    const WarningHandler warn = [&](const Diagnostic &warning) { said += warning.message; };
    try {
      Sheet sheet(file, warn, column != nullptr);
      sheet.doubtOuterRows();
      if (!column)
        return sheet.numbers().empty() ? "" : said;
      for (const std::string_view cell : sheet.column(column))
        said += formatReal(sheet.in.real(cell, "a number")) + " ";
      return said;
    } catch (const Error &error) {
      return error.diagnostic.render();
    }
  };
  for (const char *text :
       {",20\n2.25,30.5\n4,50\n", "cost,gain\n$5,1\n$6,2\n", "1 500;200\n2 250;300\n",
        "A,n/a\nB,2\nC,3\n", "NA\n1\n2\n", "1.5\n#DIV/0!\n3\n", "0,1\n1.5,2\n",
        "name,2021,2022\nA,1,2\nB,3,4\n", "a;b\n1.500;200\n", "n,v\nA,1\nTotal,1\n"})
    EXPECT_NE(read(text), "") << text;
  for (const char *text : {"name,gain,note\nA,1.5,\nB,2,\n", "name,gain,note\nA,1.5,urgent\nB,2,\n",
                           "name,cost,gain\nA,n/a,1.5\nB,2,2\n", "gain\n1,5\n2\n"})
    EXPECT_EQ(read(text, "gain"), "1.5 2 ") << text;
}

TEST(Mps, TakesTheSenseFromPulpsComment) {
  EXPECT_EQ(
      modelIn("*SENSE:Maximize\nNAME m\nROWS\n N o\nCOLUMNS\n x o 2\nBOUNDS\n BV B x\nENDATA\n"),
      "max 0 2");
}

TEST(HuboJson, PointsAtWhatIsWrong) {
  EXPECT_THAT(modelIn(R"j({"(0, 1)": 1, "(1, 2)": )j"), HasSubstr("m:1:25: error"));
  EXPECT_THAT(modelIn(R"j({"(0, -1)": 1})j"), HasSubstr("m:1:7: error"));
  EXPECT_THAT(modelIn(R"j({"(0, 1)": 1} {})j"), HasSubstr("the end of the file"));
}

TEST(Json, ReadsEveryIntegerExactlyOrNotAtAll) {
  const auto integerIn = [](const std::string &text) {
    return JsonValue::parse({"j", text}).integer(INT64_MIN, INT64_MAX);
  };
  EXPECT_EQ(integerIn("9223372036854775807"), INT64_MAX);
  EXPECT_EQ(integerIn("-9007199254740993"), -9007199254740993);
  EXPECT_EQ(integerIn("1e3"), 1000);
  for (const char *text : {"9223372036854775808", "-9223372036854775809", "9.3e18", "1.5"})
    EXPECT_THROW(integerIn(text), Error) << text;
}

TEST(Lp, HalvesABracketOnlyWhereTheFileSaysSo) {
  EXPECT_EQ(modelIn("minimize\n[ 6 a*b + 2 a^2 ] / 2\nst\nbinary\na b\nend"), "min 0 1 0 4");
  EXPECT_EQ(modelIn("minimize\na + b\nst\n[ 2 a*b ] <= 1\nbinary\na b\nend"), "min 0 1 1 -");
}

TEST(Lp, SubstitutesAContinuousVariableThatIsFixedOrCarriesTheObjective) {
  EXPECT_EQ(modelIn("maximize\n3 a + 5 k\nst\nbounds\nk = 0.5\nbinary\na\nend"), "max 2.5 5.5");
  const auto carried = [](const std::string &relation, const std::string &bounds) {
    return modelIn("maximize\n2 z\nst\n2 z - a - [ 3 a*b ] " + relation + " 1\nbounds\n" + bounds +
                   "\nbinary\na b\nend");
  };
  EXPECT_EQ(carried("<=", "z free"), "max 1 2 1 5");
  EXPECT_EQ(carried("=", "z <= 2"), "max 1 2 1 -");
  EXPECT_THAT(carried("<=", "z <= 2"), HasSubstr("m:2:3: error: the variable 'z' is continuous"));
  EXPECT_THAT(carried(">=", "z free"), HasSubstr("is continuous"));
  EXPECT_EQ(modelIn("maximize\na + b\nst\n2 a + 3 b + r = 4\nbounds\nr <= 2\nbinary\na b\nend"),
            "max - 1 1 -");
}

TEST(Lp, RefusesSeveralObjectives) {
  EXPECT_THAT(modelIn("Minimize multi-objectives\n first: Priority=2\n  a\nBinary\n a\nEnd"),
              HasSubstr("m:1:10: error: qopt does not read several objectives"));
}

TEST(Lp, LeavesAnIntegerThatNothingBoundsOpen) {
  EXPECT_THAT(modelIn("minimize\na - n\nst\nn - a >= 0\nbinary\na\ngeneral\nn\nend"),
              HasSubstr("m:2:5: error: the variable 'n' is unbounded above"));
  EXPECT_EQ(modelIn("minimize\na - n\nst\nn - a <= 0\nbinary\na\ngeneral\nn\nend"), "min 0 1 - 0");
}

} // namespace
} // namespace qopt::test
