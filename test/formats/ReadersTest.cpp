// The rules that hold for every reader.

#include "core/Polling.h"
#include "formats/Sheet.h"
#include "test/formats/Reading.h"

#include <regex>
#include <zlib.h>

namespace qopt::test {
namespace {

using testing::HasSubstr;
using namespace std::string_literals;

std::string utf16(std::string_view ascii, bool isBigEndian) {
  std::string bytes = isBigEndian ? "\xFE\xFF" : "\xFF\xFE";
  for (const char character : ascii)
    bytes += isBigEndian ? std::string{'\0', character} : std::string{character, '\0'};
  return bytes;
}

std::string gzipped(std::string text) {
  std::string bytes(text.size() + 100, '\0');
  z_stream stream{.next_in = reinterpret_cast<Bytef *>(text.data()),
                  .avail_in = static_cast<uInt>(text.size()),
                  .next_out = reinterpret_cast<Bytef *>(bytes.data()),
                  .avail_out = static_cast<uInt>(bytes.size())};
  deflateInit2(&stream, 1, Z_DEFLATED, 16 + MAX_WBITS, 8, Z_DEFAULT_STRATEGY);
  deflate(&stream, Z_FINISH);
  bytes.resize(stream.total_out);
  deflateEnd(&stream);
  return bytes;
}

std::string replaced(const std::string &text, const char *pattern, const char *with) {
  return std::regex_replace(text, std::regex(pattern), with);
}

TEST(Readers, GiveOneMeaningHoweverAFileWasSaved) {
  for (const Sample &sample : samples) {
    const std::string &clean = sample.text;
    std::string capitals = clean;
    std::ranges::transform(clean, capitals.begin(), toupper);
    std::vector<std::string> forms{clean,
                                   "\xEF\xBB\xBF" + clean,
                                   utf16(clean, true),
                                   utf16(clean, false),
                                   gzipped(clean),
                                   capitals,
                                   replaced(clean, "note", "caf\xE9"),
                                   replaced(clean, "\n", "\r\n"),
                                   replaced(clean, "\n", "\r"),
                                   replaced(clean, "\n", " \n\n"),
                                   clean.substr(0, clean.size() - 1)};
    if (clean[0] != '{')
      forms.push_back(replaced(clean, " ", "\t"));
    if (sample.isTable) {
      forms.push_back(replaced(clean, " ", ","));
      forms.push_back(replaced(replaced(clean, " ", ";"), "\\.", ","));
    }
    for (const std::string &bytes : forms)
      EXPECT_EQ(sample.read(bytes), sample.meaning) << sample.name << ":\n" << bytes;
    if (clean[0] != '{')
      EXPECT_THAT(sample.read("My very first model\n" + clean), testing::EndsWith(sample.meaning))
          << sample.name;
  }
}

TEST(Readers, TakeARowOfQuotedEmptyCellsAsABlankLine) {
  for (const std::string blank : {"\"\"\n", "\"\" \"\"\n"}) {
    EXPECT_EQ(graphIn(blank + "1 3 -2.5\n" + blank + "3 2 4\n"), path);
    EXPECT_EQ(modelIn(blank + "2.5 1 0\n3 -3 -7\n0 0 0\n", {DataFormat::Matrix}), "min" + qubo);
    EXPECT_THAT(modelIn(blank + blank), HasSubstr("error"));
  }
}

TEST(Readers, RefuseAFileThatIsCutShort) {
  for (const Sample &sample : samples) {
    const std::string &clean = sample.text;
    if (sample.hasCount)
      EXPECT_THAT(sample.read(clean.substr(0, clean.rfind('\n', clean.size() - 2))),
                  HasSubstr("error"))
          << sample.name;
    EXPECT_THAT(sample.read(gzipped(clean).substr(0, 24)), HasSubstr("error")) << sample.name;
    EXPECT_THAT(sample.read(""), HasSubstr("error")) << sample.name;
  }
}

TEST(Readers, RefuseNumbersThatAreNotFinite) {
  for (const Sample &sample : samples)
    for (const char *number : {"nan", "inf", "1e999"})
      if (const std::string text = replaced(sample.text, "2\\.5|1\\.5", number);
          text != sample.text)
        EXPECT_THAT(sample.read(text), testing::ContainsRegex(":[0-9]+:[0-9]+: error")) << text;
}

TEST(Readers, NameTheFlagWhereAFileHasTwoReadings) {
  EXPECT_THAT(modelIn("3 2\n1 3 -2\n2 3 4\n"), HasSubstr("--format biqmac"));
  EXPECT_EQ(modelIn("2 1\n1 2 -2\n", {.format = DataFormat::Biqmac}), "min 0 0 0 -4");
  EXPECT_THAT(modelIn("p edge 2 1\ne 1 2\n"), HasSubstr("--as"));
  const char *two = "2\n1 1\n1 1 5\n1 1\n1 1 7\n";
  EXPECT_THAT(modelIn(two), HasSubstr("--instance"));
  EXPECT_EQ(modelIn(two, {.instance = 2}), "max 0 7");
  EXPECT_THAT(graphIn("1 2 2005\n2 3 2011\n"), HasSubstr("--weight-column"));
  EXPECT_EQ(graphIn("1 2 2005\n2 3 2011\n", {.weightColumn = 0}), "1 1 1 [1 2 1][2 3 1]");
  EXPECT_THAT(graphIn("3 2\n1 2\n2 3\n"), HasSubstr("--format rudy"));
}

/// The warnings with their help, and then the table. Or else the error.
std::string modelWithWarnings(std::string_view bytes, ReadOptions options = {}) {
  std::string text;
  try {
    const std::string table = tableOf(readModel(
        decodeData("m", bytes), options, [&](const Diagnostic &said) { text += said.render(); }));
    return text + table;
  } catch (const Error &error) {
    return error.diagnostic.render();
  }
}

const ReadOptions binary{.variables = VariableKind::Binary};
const ReadOptions spin{.variables = VariableKind::Spin};

TEST(Readers, GiveOneQuboInEachLayout) {
  for (const char *text : {
           "# vartype=BINARY\n0 0 2.5\n1 1 -3\n0 1 4\n1 2 -7\n",
           "i,j,,value\na,a,,2.5\nb,b,,-3\na,b,,4\nb,c,,-7\n",
           "value;note;j;i\n2,5;a b;0;0\n-3;;1;1\n4;;1;0\n-7;;2;1\n",
           "0,,0,2.5\n1,,1,-3\n0,,1,4\n1,,2,-7\n",
           "3\n2.5 1 0\n3 -3 -7\n0 0 0\n",
           "id,a,,b,c\n1,2.5,,1,0\n2,3,,-3,-7\n3,0,,0,0\n",
           ("Q = defaultdict(<class 'float'>, {(2, 1): -7, (0, 0): np.float64(2.5), (1, 1): -3,\n"
            "(0, 1): 4})"),
           R"j({"(0, 0)": 2.5, "(1,)": -3, "(0, 1)": 4, "(1, 2, 1)": -7})j",
           R"j({"0,0": 2.5, "1,1": -3, "0,1": 4, "1,2": -7})j",
           R"j({"('a', 'a')": 2.5, "('b', 'b')": -3, "('a', 'b')": 4, "('c', 'b')": -7})j",
           R"j({"linear": {"a": 2.5, "b": -3}, "quadratic": [["a", "b", 4], ["b", "c", -7]]})j",
           "[[0, 0, 2.5], [1, 1, -3], [0, 1, 4], [1, 2, -7]]",
       })
    EXPECT_EQ(modelWithWarnings(text, binary), "min" + qubo) << text;
  EXPECT_THAT(modelWithWarnings("a,b,c,note\n2.5,1,0,x\n3,-3,-7,\n0,0,0,y\n"),
              testing::AllOf(HasSubstr("left out 1 column"), testing::EndsWith("min" + qubo)));
  EXPECT_EQ(modelIn("c offset : 1\nc scale: -2\np qubo 0 1 1 0\n0 0 3\n"), "min -2 -8");
}

TEST(Readers, TakeTheDiagonalAsTheFieldsOfSpins) {
  for (const char *text :
       {"0 0 0.5\n0 1 -2\n", "2 2\n1 1 0.5\n1 2 -2\n", "0.5 -2\n0 0\n",
        R"j({"h": [0.5, 0], "J": [[0, -2], [0, 0]]})j", R"j({"(0, 0)": 0.5, "(0, 1)": -2})j"})
    EXPECT_EQ(modelIn(text, spin), "min -1.5 1.5 2.5 -2.5") << text;
}

TEST(Readers, IgnoreNoFlagInSilence) {
  for (const Sample &sample : samples) {
    if (sample.meaning[0] != 'm')
      continue;
    const bool isMinimised = sample.meaning.starts_with("min");
    EXPECT_EQ(modelIn(sample.text, {.sense = isMinimised ? Sense::Maximize : Sense::Minimize},
                      sample.name),
              (isMinimised ? "max" : "min") + sample.meaning.substr(3));
    EXPECT_NE(modelIn(sample.text, sample.name == "hubo"s ? binary : spin, sample.name),
              sample.meaning);
  }
  EXPECT_THAT(modelIn("p cnf 1 1\n1 0\n", spin), HasSubstr("contradicts --variables"));
  EXPECT_THAT(modelIn("# vartype=SPIN\n0 1 2\n", binary), HasSubstr("contradicts --variables"));
  EXPECT_THAT(modelWithWarnings("p cnf 1 1\n1 0\n", {.sense = Sense::Maximize}),
              HasSubstr("--sense overrides"));
  EXPECT_THAT(graphIn("1 2\n", {.sense = Sense::Minimize}), HasSubstr("--sense has no effect"));
}

TEST(Readers, NameTheTrueCause) {
  for (const auto &[text, message] : std::vector<std::pair<std::string, std::string>>{
           {"2 2\n1 1 3\n1 2 -2\n", "--sense max for MQLib"},
           {"2 2\n0 0 3\n0 1 -2\n", "start at 0"},
           {"0 0 1\n0 1 -6\n1 1 2\n", "may be three rows"},
           {R"j({"(0, 0)": 1})j", "looks like a QUBO"},
           {R"j({"Q": [[1]], "c": [2]})j", "'c' is left out"},
           {"{(0, 1): 2}", "--variables"},
           {"{'a': 1, 'a.': 2, ('a', 'a'): 3}", "are two variables"},
           {"XZ 1.0\nZZ 2\n", "only the letters I and Z"},
           {"ZZ 1.0\nIZ 2\nZ 1\n", "not as long"},
           {"[('ZZ', (1+2j))]", "not real"},
           {"pauli,coeff\nIZ,1\nZZ,(2.25)\nZI,3\n", "expected a coefficient"},
           {"ZZ 1\nIZ 2.25-\nZI 3\n", "expected a coefficient"},
           {"izz, 1\nZZI, 2\nZIZ, 3\n", "expected a label"},
           {"1.0 [Z0] +\n2 [Z1] +\n", "the file ends here"},
           {"2 * Z0 + Z1\n3 * Z2\n4 * (Z0 + Z1)\n", "a sum in brackets"},
           {"Here it is:\n```text\np cnf 1 1\n1 0\n```\n", "Markdown"},
           {"```json\n{\"(0,)\": 1}\n```\n", "Markdown"},
           {R"j({"00": 86, "01": 14})j", "counts"},
           {R"j({"cells": [], "nbformat": 4})j", "notebook"},
           {R"j({"backend_name": "a", "n_qubits": 3})j", "a device"},
           {R"j({"name": "a", "type": "module"})j", "no model or graph"},
           {"<!DOCTYPE html>\n<p>Not found</p>\n", "a web page"}})
    EXPECT_THAT(modelWithWarnings(text), HasSubstr(message)) << text;
  // A graph would lose the fields, or take the numbers for nodes.
  for (const char *text : {"1 1 0.5\n1 2 2\n", "i,j,value\n1,1,0.5\n1,2,2\n", "a,1.5\nb,2\nc,4\n",
                           "%%MatrixMarket matrix coordinate real general\n1 1 1\n1 1 2\n"})
    EXPECT_THAT(modelIn(text), testing::AllOf(HasSubstr("error"), testing::Not(HasSubstr("--as"))));
  EXPECT_THAT(graphIn("IZZ, 1.0\nZZI, -1.0\n"), HasSubstr("format pauli"));
}

TEST(Readers, TellLayoutsThatLookAlikeApart) {
  EXPECT_EQ(modelIn(R"j({"0,0": 2, "offset": 1})j"), "min 1 3");
  EXPECT_EQ(modelIn("{((1, 'Z'),): 2, (): 1}"), "min 3 3 -1 -1");
  EXPECT_EQ(modelIn("H = 2*Z1 + 1"), "min 3 3 -1 -1");
  EXPECT_EQ(modelIn("2\n1 1 2\n1 2 -3\n2 2 5\n2 2 1\n", binary), "min 0 2 6 5");
  EXPECT_EQ(graphIn(R"j({"n": 3, "edges": [[0, 1]]})j"), "1 1 1 [0 1 1]");
  EXPECT_THAT(graphIn(R"j({"values": [1, 2], "sizes": [3, 4]})j"), HasSubstr("no model or graph"));
  EXPECT_EQ(modelIn("# vartype=BINARY\n2 1\n1 2 3\n", {}, "a.qs"), "min 0 0 0 6");
  EXPECT_THAT(modelIn("# vartype=SPIN\n2 1\n1 2 3\n", {}, "a.qs"), HasSubstr("contradicts"));
  EXPECT_EQ(modelIn("X1,X2\n1,-2\n3,-4\n"), "min 0 1 -4 -2");
  EXPECT_EQ(graphIn("Z[0] Z[1] 2\nZ[1] Z[2] 3\n"), "1 1 1 [Z[0] Z[1] 2][Z[1] Z[2] 3]");
}

TEST(Readers, MergeTheTwoSpellingsOfAnAccentAndWarnOfNearMisses) {
  for (const std::string layout :
       {"A b\nb c\nc B\n", "p edge 4 3\ne A b\ne b c\ne c B\n",
        R"j([["A", "b"], ["b", "c"], ["c", "B"]])j",
        "graph [ node [ id 0 label \"A\" ] node [ id 1 label \"B\" ] node [ id 2 label \"c\" ]\n"
        "edge [ source 1 target 2 ] ]"}) {
    const auto with = [&](const char *other) {
      return graphIn(replaced(replaced(layout, "A", "Z\u00FCrich"), "B", other));
    };
    EXPECT_THAT(with("Zu\u0308rich"), testing::Not(HasSubstr("u\u0308"))) << layout;
    EXPECT_THAT(with("Zu\u0308rich"), testing::ContainsRegex("\\[c Z\u00FCrich|rich c 1"));
    for (const char *other :
         {"Z\u00FCrich.", "\uFF3A\u00FCrich", "Z\u00DCRICH", "Z\u00FC\u200Brich"})
      EXPECT_THAT(with(other), HasSubstr("are two nodes")) << layout;
  }
}

TEST(Readers, GiveOneGraphInEachLayout) {
  for (const char *text : {
           "3\n1 3 -2.5\n3 2 4\n",
           "u,,v,,weight\n1,,3,,-2.5\n3,,2,,4\n",
           "1,3,-2.5,old\n3,2,4,\n",
           "3,,2\n1,,3,-2.5\n3,,2,4\n",
           "{(1, 3): -2.5, (3, 2): 4}",
           R"j({"edges": [[1, 3], [3, 2]], "weights": [-2.5, 4]})j",
           ("<graphml><key id='d' for='edge' attr.name='weight'><default>4</default></key><graph>"
            "<node id='1'/><node id='2'/><node id='3'/><edge source='1' target='3'><data key='d'>"
            "-2.5</data></edge><edge source='3' target='2'/></graph></graphml>"),
       })
    EXPECT_EQ(graphIn(text), path) << text;
  EXPECT_EQ(graphIn("1,,3,-2.5\n3,,2,4\n", {.weightColumn = 4}), path);
  EXPECT_EQ(graphIn("4 2 11\n5 3 2\n6 3 4\n7 1 2 2 4\n8\n"), "5 6 7 8 [1 3 2][2 3 4]");
  EXPECT_EQ(graphIn("4 2\n4\n\n% note\n4\n1 3\n"), "1 1 1 1 [1 4 1][3 4 1]");
  EXPECT_THAT(graphIn("4 3\n2 3\n1\n1 4\n", {}, "cut.graph"), HasSubstr("only one of its two"));
  EXPECT_THAT(graphIn("3 3\n2 3\n1 3\n1 2\n"), HasSubstr("--format metis"));
  EXPECT_THAT(graphIn("9\n1 2\n2 3\n"), HasSubstr("the number of nodes"));
  EXPECT_THAT(graphIn("1 2 3 4\n2 3\n3 4\n"), HasSubstr("the rows differ in length"));
  const char *lengths = R"j([{"source": 1, "target": 2, "length": 7}])j";
  EXPECT_THAT(graphIn(lengths), HasSubstr("--weight-column 1 for 'length'"));
  EXPECT_EQ(graphIn(lengths, {.weightColumn = 1}), "1 1 [1 2 7]");
  EXPECT_THAT(graphIn("<!DOCTYPE graphml [<!ENTITY a 'b'>]><graphml><graph/></graphml>"),
              HasSubstr("declares entities"));
}

TEST(Readers, CanBeCancelledWhereverTheyAre) {
  constexpr size_t rows = 300;
  for (const auto &[format, head, row, tail] :
       std::vector<std::tuple<DataFormat, std::string, std::string, std::string>>{
           {DataFormat::Cnf, "p cnf 2 300\n", "1 -2 0 ", ""},
           {DataFormat::Coo, "# vartype=SPIN\n", "0 1 2\n", ""},
           {DataFormat::HuboJson, "{", "\"(0,)\": 1,", "}"},
           {DataFormat::Pauli, "", "2 ZZ\n", ""},
           {DataFormat::Dictionary, "{'J': [", "[0, 1, 2],", "]}"}}) {
    std::string text = head;
    for (size_t count = 0; count < rows; ++count)
      text += row;
    size_t polls = 0;
    const Polling::Function cancel = [&] {
      if (++polls >= rows)
        throw Error("cancelled");
    };
    const Polling polling(&cancel);
    EXPECT_THAT(modelIn(text + tail, {format}), HasSubstr("cancelled")) << row;
  }
}

TEST(Readers, TakeNamedNodesAndColumnNamesAfterTheCounts) {
  for (const char *text : {"3 2\nAl Bo 2\nCy Al 5\n", "p edge 3 2\ne Al Bo 2\ne Cy Al 5\n"})
    EXPECT_EQ(graphIn(text), "1 1 1 [Al Bo 2][Cy Al 5]");
  EXPECT_THAT(graphIn("p edge 3 1\ne l 2\n"), HasSubstr("g:2:5: error: expected a name"));
  EXPECT_THAT(graphIn("3 2\nu v w\n1 3 -2.5\n3 2 4\n"), testing::EndsWith(path));
}

} // namespace
} // namespace qopt::test
