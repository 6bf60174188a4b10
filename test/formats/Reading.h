#pragma once

#include "core/Numbers.h"
#include "formats/Text.h"
#include "test/Support.h"

// What a file means, as text that a test can compare, and one small file in each format.

namespace qopt::test {

inline const WarningHandler ignore = [](const Diagnostic &) {};

/// The warnings, then the node weights and the edges. Or else the error.
inline std::string graphIn(std::string_view bytes, ReadOptions options = {},
                           const char *name = "g") {
  std::string text;
  try {
    const Graph graph = readGraph(decodeText(name, bytes), options, [&](const Diagnostic &warning) {
      text += warning.message + "; ";
    });
    if (graph.weightDoubt)
      return text + graph.weightDoubt->render();
    for (const Graph::Node &node : graph.nodes())
      text += formatReal(node.weight) + " ";
    for (const Graph::Edge &edge : graph.edges())
      text += "[" + graph.nameOf(edge.from) + " " + graph.nameOf(edge.to) + " " +
              formatReal(edge.weight) + "]";
    return text;
  } catch (const Error &error) {
    return error.diagnostic.render();
  }
}

/// The sense, and the objective on each 0/1 assignment, or "-" where that is infeasible. The first
/// variable changes fastest. A spin is 1 - 2 x.
inline std::string tableOf(const Model &model) {
  std::string text(senseNames.at(static_cast<size_t>(model.sense)).substr(0, 3));
  for (uint64_t bits = 0; bits >> model.variables.size() == 0; ++bits) {
    std::vector<int64_t> values;
    for (const Variable &variable : model.variables) {
      const auto bit = static_cast<int64_t>(bits >> values.size() & 1);
      values.push_back(variable.kind == VariableKind::Spin ? 1 - 2 * bit : bit);
    }
    text += " " + (violationsOf(model, values).empty()
                       ? formatReal(evaluate(model.objective, values) + 0.0)
                       : "-");
  }
  return text;
}

inline std::string modelIn(std::string_view bytes, ReadOptions options = {},
                           const char *name = "m") {
  try {
    const Model model = readModel(decodeText(name, bytes), options, ignore);
    model.requireDiscrete();
    return tableOf(model);
  } catch (const Error &error) {
    return error.diagnostic.render();
  }
}

struct Sample {
  const char *name;
  std::string text;
  std::string meaning;
  bool isTable = true;  ///< Whether it survives a spreadsheet.
  bool hasCount = true; ///< Whether a missing last line can be noticed.

  std::string read(std::string_view bytes) const {
    return meaning[0] == 'm' ? modelIn(bytes, {}, name) : graphIn(bytes, {}, name);
  }
};

/// 2.5 a - 3 b + 4 a b - 7 b c, and the same with a + 2 b + c <= 3 and a + b + c >= 1.
inline const std::string qubo = " 0 2.5 -3 3.5 0 2.5 -10 -3.5";
inline const std::string constrained = " - 2.5 -3 3.5 0 2.5 -10 -";
inline const std::string path = "1 1 1 [1 3 -2.5][3 2 4]";
inline const std::vector<Sample> samples{
    {"a.qs", "# ObjectiveOffset 0.5\n3 4\n1 1 2.5\n2 2 -3\n1 2 2\n2 3 -3.5\n",
     "min 0.5 3 -2.5 4 0.5 3 -9.5 -3"},
    {"biqmac", "3 4\n1 1 2.5\n2 2 -3\n1 2 2\n2 3 -3.5\n", "min" + qubo},
    {"orlib", "1\n3 4\n1 1 2.5\n2 2 -3\n1 2 2\n2 3 -3.5\n", "max" + qubo},
    {"qbsolv", "c note\np qubo 0 3 2 2\n0 0 2.5\n1 1 -3\n0 1 4\n1 2 -7\n", "min" + qubo},
    {"matrix.csv", "2.5 1 0\n3 -3 -7\n0 0 0\n", "min" + qubo},
    {"cnf", "c note\np cnf 3 3\n1 -2 0\n2\n3 0\n-1 0\n", "min 1 2 1 1 0 1 1 1"},
    {"wcnf", "p wcnf 3 3 9\n2.5 1 -2 0\n9 2 3 0\n4 -1 0\n", "min - - 2.5 4 0 4 2.5 4"},
    {"new.wcnf", "2.5 1 -2 0\nh 2 3 0\n4 -1 0\n", "min - - 2.5 4 0 4 2.5 4", true, false},
    {"opb",
     "* #variable= 3 #constraint= 2\nmin: +2.5 x1 -3 x2 +4 x1 x2 -7 x2 x3 ;\n"
     "-1 x1 +2 ~x2 -1 x3 >= -1 ;\n+1 x1 +1 x2 +1 x3 >= 1 ;\n",
     "min" + constrained, false},
    {"lp",
     "\\ note\nMaximize\n obj: 2.5 a - 3 b + [ 8 a\n * b - 14 b*c ]/2\nSubject To\n"
     " room: a + 2 b + c <= 3\n a + b + c >= 1\nBinary\n a b c\nEnd\n",
     "max" + constrained, false},
    {"mps",
     "NAME t\nOBJSENSE\n MAX\nROWS\n N cost\n L room\n G some\nCOLUMNS\n a cost 2.5 room 1\n"
     " a some 1\n b cost -3 room 2\n b some 1\n c room 1 some 1\nRHS\n r room 3 some 1\nBOUNDS\n"
     " BV s a\n BV s b\n BV s c\nQUADOBJ\n a b 4\n b c -7\nENDATA\n",
     "max" + constrained, false},
    {"hubo", "{\"()\": 1.5, \"(2,)\": \"-2\",\n\"(2, 0, 1)\": 5e-1, \"(1, 1, 0)\": 4\n}\n",
     "min 4 -5 3 -4 7 0 8 -1", false},
    {"dimacs", "c note\np edge 3 2\nn 2 0.5\ne 1 3 -2.5\ne 3 2 4\n", "1 0.5 1 [1 3 -2.5][3 2 4]"},
    {"rudy", "3 2\n1 3 -2.5\n3 2 4\n", path},
    {"mtx", "%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n1 3 -2.5\n3 2 4\n", path},
    {"edges", "1 3 -2.5\n3 2 4\n", path, true, false},
};

} // namespace qopt::test
