#include "core/formats/Readers.h"

#include <memory>

namespace qopt {
namespace {

/// Gives the file to an error that has no place, such as an overflow in a sum.
template <typename Read>
auto within(const SourceFile &file, Read read) {
  try {
    return read();
  } catch (Error &error) {
    if (error.diagnostic.place.file.empty())
      error.diagnostic.place.file = file.name;
    throw;
  }
}

std::string nameOf(DataFormat format) {
  return std::string(dataFormatNames[static_cast<size_t>(format)]);
}

Graph graphIn(const SourceFile &file, DataFormat format, const ReadOptions &options,
              const WarningHandler &warn) {
  switch (format) {
  case DataFormat::Dimacs:
    return readDimacs(file, warn);
  case DataFormat::Rudy:
    return readRudy(file, warn);
  case DataFormat::Mtx:
    return readMtx(file, warn);
  case DataFormat::Edges:
    return readEdges(file, options, warn);
  case DataFormat::Matrix:
    return readAdjacencyMatrix(file, warn);
  default:
    throw Error("this is a model in the format " + nameOf(format) + ", but a graph is needed",
                "leave out --as, or declare the input as a model");
  }
}

Model modelIn(const SourceFile &file, DataFormat format, const ReadOptions &options,
              const WarningHandler &warn) {
  switch (format) {
  case DataFormat::HuboJson:
    return readHuboJson(file, warn);
  case DataFormat::Lp:
    return readLp(file, options, warn);
  case DataFormat::Mps:
    return readMps(file, options, warn);
  case DataFormat::Qplib:
    return readQplib(file, options, warn);
  case DataFormat::Opb:
    return readOpb(file, warn);
  case DataFormat::Cnf:
  case DataFormat::Wcnf:
    return readClauses(file, format == DataFormat::Wcnf, warn);
  case DataFormat::Qs:
  case DataFormat::Biqmac:
  case DataFormat::Orlib:
    return readTriplets(file, format, options.instance, warn);
  case DataFormat::Qbsolv:
    return readQbsolv(file, warn);
  case DataFormat::BqmJson:
    return readBqmJson(file);
  case DataFormat::Matrix:
    return readMatrix(file, warn);
  default:
    throw Error(
        "this is a graph in the format " + nameOf(format) + ", which does not say what to optimise",
        "give --as mis, --as clique or --as maxcut; a program declares such an input as a graph");
  }
}

} // namespace

Graph readGraph(const SourceFile &file, const ReadOptions &options, const WarningHandler &warn,
                DataFormat *chosen) {
  return within(file, [&] {
    const DataFormat format = options.format ? *options.format : detectFormat(file, true);
    if (chosen)
      *chosen = format;
    return graphIn(file, format, options, warn);
  });
}

Model readModel(SourceFile file, const ReadOptions &options, const WarningHandler &warn,
                DataFormat *chosen) {
  Model model = within(file, [&] {
    const DataFormat format = options.format ? *options.format : detectFormat(file, false);
    if (chosen)
      *chosen = format;
    Model read = modelIn(file, format, options, warn);
    read.objective.removeZeros();
    return read;
  });
  model.name = file.name;
  model.locate = [source = std::make_shared<SourceFile>(std::move(file))](uint64_t offset) {
    return source->excerptAtOffset(offset);
  };
  return model;
}

void addBinaries(Model &model, int64_t first, int64_t last) {
  for (int64_t index = first; index <= last; ++index)
    model.addVariable({"x[" + std::to_string(index) + "]"});
}

Term binaryProduct(uint32_t first, uint32_t second, double coefficient) {
  Term term{{variableFactor(VariableKind::Binary, std::min(first, second))}, coefficient};
  if (first != second)
    term.factors.push_back(variableFactor(VariableKind::Binary, std::max(first, second)));
  return term;
}

} // namespace qopt
