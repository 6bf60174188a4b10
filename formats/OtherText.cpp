#include "formats/Detect.h"
#include "formats/Reading.h"

#include <algorithm>

// Texts that are given in place of a data file.

namespace qopt {
namespace {

constexpr const char *notACircuit =
    "a circuit does not say what to optimise; give the model that it was made from";
constexpr const char *downloadAgain = "download the file itself, from its raw link";

struct Signature {
  std::string_view lineStart; ///< In lower case.
  const char *what;
  const char *help;
};

constexpr auto signatures = std::to_array<Signature>({
    {"openqasm ", "an OpenQASM circuit", notACircuit},
    {"qreg ", "an OpenQASM circuit", notACircuit},
    {"qubit[", "an OpenQASM circuit", notACircuit},
    {"declare ro ", "a Quil circuit", notACircuit},
    {"pragma initial_rewiring", "a Quil circuit", notACircuit},
    {"<!doctype html", "a web page", downloadAgain},
    {"<html", "a web page", downloadAgain},
    {"version https://git-lfs", "a pointer to a file in Git LFS", "fetch it with 'git lfs pull'"},
    {"%pdf-", "a PDF document", "save the data as text or as CSV"},
    {"{\\rtf", "a rich text document", "save it as plain text"},
    {"<gexf", "a graph in GEXF, which qopt does not read", "save it as GraphML or GML"},
    {"*vertices ", "a graph in Pajek's format, which qopt does not read",
     "save it as GraphML or GML"},
    {"import std.", "a qopt program", "give it the extension .qopt, and use 'qopt run'"},
    {"import numpy", "Python code", "run it, and pass the model to qopt.solve"},
    {"import dimod", "Python code", "run it, and pass the model to qopt.solve"},
    {"import networkx", "Python code", "run it, and pass the graph to qopt.solve"},
    {"from qiskit", "Python code", "run it, and pass the model to qopt.solve"},
});

/// Calls `visit` with each line of the start of the file, without its indentation.
template <typename Visit>
void forEachFirstLine(const SourceFile &file, Visit visit) {
  constexpr size_t sampledBytes = 4096;
  for (std::string_view rest = std::string_view(file.text).substr(0, sampledBytes);
       !rest.empty();) {
    rest.remove_prefix(std::min(rest.find_first_not_of(" \t\n"), rest.size()));
    const std::string_view line = rest.substr(0, rest.find('\n'));
    rest.remove_prefix(line.size());
    visit(line);
  }
}

} // namespace

void refuseOtherText(const Detection &sought) {
  const auto refuse = [&](const std::string &what, const char *help) {
    sought.fail("this is " + what, help);
  };
  const std::string extension = sought.extension();
  forEachFirstLine(sought.file, [&](std::string_view given) {
    const std::string line = lowered(given);
    for (const auto &[lineStart, what, help] : signatures)
      if (line.starts_with(lineStart) && (lineStart != "qubit[" || line.ends_with(';')))
        refuse(what, help);
    if (line.ends_with('{') && (line.starts_with("graph ") || line.starts_with("digraph ") ||
                                line.starts_with("strict ") || line == "graph{"))
      refuse("a graph in Graphviz's DOT, which qopt does not read", "save it as GraphML or GML");
    if (line.ends_with('{') && line.starts_with("problem "))
      refuse("a qopt program", "give it the extension .qopt, and use 'qopt run'");
  });
  if (extension == ".qasm" || extension == ".quil")
    refuse("a circuit", notACircuit);
  if (extension == ".py")
    refuse("Python code", "run it, and pass the model to qopt.solve");
}

void refuseFence(const SourceFile &file) {
  forEachFirstLine(file, [&](std::string_view line) {
    if (line.starts_with("```") || (line.starts_with("~~~") && !line.starts_with("~~~~")))
      throw Error(Diagnostic{.place = file.excerptAtOffset(line.data() - file.text.data()),
                             .message = "the data is inside a Markdown code fence",
                             .help = "keep only the lines between the two fences"});
  });
}

} // namespace qopt
