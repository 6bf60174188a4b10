#include "core/Polling.h"
#include "formats/Detect.h"
#include "formats/Names.h"
#include "formats/Readers.h"
#include "formats/Text.h"

#include <algorithm>
#include <memory>

namespace qopt {
namespace {

/// Gives the file to an error that has no place, such as an overflow in a sum. A Markdown
/// fence is the true cause of any error.
template <typename Read>
auto within(const SourceFile &file, Read read) {
  try {
    return read();
  } catch (Error &error) {
    Polling::poll();
    if (isBinaryData(file.text))
      error.diagnostic.place = {};
    else
      refuseFence(file);
    if (error.diagnostic.place.file.empty())
      error.diagnostic.place.file = file.name;
    throw;
  }
}

std::string nameOf(DataFormat format) {
  return std::string(dataFormatNames()[static_cast<size_t>(format)]);
}

DataFormat formatOf(const Detection &sought) {
  const std::optional<DataFormat> named = sought.options.format;
  if (!isBinaryData(sought.file.text)) {
    if (named == DataFormat::Numpy || named == DataFormat::Dimod)
      sought.fail("this is text, and not in the format " + nameOf(*named), "leave out --format");
    return named ? *named : detectFormat(sought);
  }
  const DataFormat own =
      sought.file.text.starts_with("DIMOD") ? DataFormat::Dimod : DataFormat::Numpy;
  // These say what an array means.
  const bool isLayout =
      named == DataFormat::Matrix || named == DataFormat::Edges || named == DataFormat::Coo;
  if (named && named != own && !(isLayout && own == DataFormat::Numpy))
    sought.fail("this file is in the format " + nameOf(own), "leave out --format");
  return own;
}

Graph graphIn(const DataReader::Input &input) {
  if (const auto read = allDataReaders()[static_cast<size_t>(input.format)].graph)
    return read(input);
  throw Error("this is a model in the format " + nameOf(input.format) + ", but a graph is needed",
              "leave out --as, or declare the input as a model");
}

Model modelIn(const DataReader::Input &input) {
  if (const auto read = allDataReaders()[static_cast<size_t>(input.format)].model)
    return read(input);
  throw Error(
      "this is a graph in the format " + nameOf(input.format) +
          ", which does not say what to optimise",
      "give --as mis, --as clique or --as maxcut; a program declares such an input as a graph");
}

/// A reader takes `--variables` only where its file leaves the kind open.
void checkVariables(const Model &model, DataFormat format, const Detection &sought) {
  constexpr std::array kinds{"binary", "a spin", "an integer", "continuous"};
  const std::optional<VariableKind> wanted = sought.options.variables;
  const auto fits = [&](const Variable &variable) {
    // A file may have fixed a binary variable by its bounds.
    return variable.kind == wanted ||
           (variable.kind == VariableKind::Integer && wanted == VariableKind::Binary &&
            variable.lower >= 0 && variable.upper <= 1);
  };
  for (const Variable &variable : model.variables)
    if (wanted && !fits(variable))
      sought.fail("in this " + nameOf(format) + " file " + quote(variable.name) + " is " +
                      kinds[static_cast<size_t>(variable.kind)] + ", which contradicts --variables",
                  "leave out --variables");
}

void applySense(Model &model, DataFormat format, const Detection &sought) {
  const Sense wanted = sought.options.sense.value_or(model.sense);
  // The others minimise only for want of a word on it.
  const bool isStated = model.sense == Sense::Maximize || format == DataFormat::Lp ||
                        format == DataFormat::Opb || format == DataFormat::Qplib ||
                        format == DataFormat::Cnf || format == DataFormat::Wcnf ||
                        format == DataFormat::Tsplib;
  if (wanted != model.sense && isStated)
    sought.doubt("--sense overrides this file, which says to " +
                     std::string(senseNames[static_cast<size_t>(model.sense)]),
                 "");
  model.sense = wanted;
}

void doubtLookalikes(const Model &model, const Detection &sought) {
  const auto isUnusual = [](const Variable &variable) {
    return variable.name.ends_with('.') ||
           std::ranges::any_of(variable.name, [](char byte) { return (byte & 0x80) != 0; });
  };
  if (std::ranges::none_of(model.variables, isUnusual))
    return;
  std::unordered_map<std::string, const std::string *> names;
  for (const Variable &variable : model.variables) {
    Polling::poll();
    if (const auto [entry, isNew] = names.emplace(skeletonOf(variable.name, false), &variable.name);
        !isNew)
      return sought.doubt(quote(variable.name) + " and " + quote(*entry->second) +
                              " are two variables, since their spelling differs",
                          "if they are one variable, spell it in one way");
  }
}

} // namespace

Graph readGraph(const SourceFile &file, const ReadOptions &options, const WarningHandler &warn,
                DataFormat *chosen) {
  return within(file, [&] {
    const Detection sought{file, true, options, warn};
    const DataFormat format = formatOf(sought);
    if (chosen)
      *chosen = format;
    Graph graph = graphIn({file, format, options, warn});
    if (options.variables || options.sense)
      sought.doubt(std::string(options.sense ? "--sense" : "--variables") +
                       " has no effect on a graph",
                   "the problem on the graph has its own variables and sense");
    return graph;
  });
}

Model readModel(SourceFile file, const ReadOptions &options, const WarningHandler &warn,
                DataFormat *chosen) {
  Model model = within(file, [&] {
    const Detection sought{file, false, options, warn};
    const DataFormat format = formatOf(sought);
    if (chosen)
      *chosen = format;
    Model read = modelIn({file, format, options, warn});
    read.objective.removeZeros();
    checkVariables(read, format, sought);
    applySense(read, format, sought);
    doubtLookalikes(read, sought);
    return read;
  });
  model.name = file.name;
  model.locate = [source = std::make_shared<SourceFile>(std::move(file))](uint64_t offset) {
    return placeIn(*source, offset);
  };
  return model;
}

void addBinaries(Model &model, int64_t first, int64_t last) {
  for (int64_t index = first; index <= last; ++index) {
    Polling::poll();
    model.addVariable({"x[" + std::to_string(index) + "]"});
  }
}

Term binaryProduct(uint32_t first, uint32_t second, double coefficient) {
  Term term{{variableFactor(VariableKind::Binary, std::min(first, second))}, coefficient};
  if (first != second)
    term.factors.push_back(variableFactor(VariableKind::Binary, std::max(first, second)));
  return term;
}

} // namespace qopt
