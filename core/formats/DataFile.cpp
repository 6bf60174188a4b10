#include "core/formats/DataFile.h"

#include "core/formats/Text.h"

namespace qopt {
namespace {

bool looksLikeJson(const SourceFile &file) {
  const size_t first = file.text.find_first_not_of(" \t\n");
  return first != std::string::npos && file.text[first] == '{';
}

} // namespace

Graph readGraph(const std::string &path, const WarningHandler &warn) {
  const SourceFile file = readTextFile(path);
  if (looksLikeJson(file))
    throw Error(Diagnostic{.place = file.excerptAt(1, 1),
                           .message = "this is JSON, but a graph is needed",
                           .help = "give a DIMACS graph, or declare the input as a model"});
  return readDimacs(file, warn);
}

Model readModel(const std::string &path, const WarningHandler &warn) {
  const SourceFile file = readTextFile(path);
  if (!looksLikeJson(file))
    throw Error(
        Diagnostic{.place = file.excerptAt(1, 1),
                   .message = "this is not a model in a format that qopt reads",
                   .help = R"help(a model is read from hubo-json, such as {"(0, 1)": 0.5})help"});
  return readHuboJson(file, warn);
}

} // namespace qopt
