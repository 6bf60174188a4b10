#pragma once

#include "formats/DataFile.h"

// One reader per format. A model's origins are offsets into the file. A new format is a file, a
// declaration here, and a row in Registry.cpp.

namespace qopt {

struct DataReader {
  struct Input {
    const SourceFile &file;
    DataFormat format;
    const ReadOptions &options;
    const WarningHandler &warn;
  };

  std::string_view name;
  /// Null where the format cannot hold a model, or a graph.
  Model (*model)(const Input &) = nullptr;
  Graph (*graph)(const Input &) = nullptr;
  std::vector<std::string_view> extensions; ///< Those that no other format uses.
};

/// By `DataFormat`.
std::span<const DataReader> allDataReaders();

Model readHuboJson(const SourceFile &file, const ReadOptions &options, const WarningHandler &warn);
Model readLp(const SourceFile &file, const ReadOptions &options, const WarningHandler &warn);
Model readMps(const SourceFile &file, const ReadOptions &options, const WarningHandler &warn);
Model readQplib(const SourceFile &file, const ReadOptions &options, const WarningHandler &warn);
Model readOpb(const SourceFile &file, const WarningHandler &warn);
Model readClauses(const SourceFile &file, bool isWeighted, const WarningHandler &warn);
/// `.qs`, Biq Mac or OR-Library.
Model readTriplets(const SourceFile &file, DataFormat format, std::optional<size_t> instance,
                   const WarningHandler &warn);
Model readQbsolv(const SourceFile &file, const WarningHandler &warn);
Model readCoo(const SourceFile &file, bool isQubist, const ReadOptions &options,
              const WarningHandler &warn);
Model readBqmJson(const SourceFile &file);
/// A dictionary of terms, a matrix, bqpjson or OpenQAOA's terms.
Model readNestedModel(const SourceFile &file, DataFormat format, const ReadOptions &options,
                      const WarningHandler &warn);
Model readMatrix(const SourceFile &file, const ReadOptions &options, const WarningHandler &warn);
Model readMtxModel(const SourceFile &file, const ReadOptions &options, const WarningHandler &warn);
Model readNumpy(const SourceFile &file, const ReadOptions &options, const WarningHandler &warn);
Model readDimod(const SourceFile &file, const ReadOptions &options, const WarningHandler &warn);
Model readPauliList(const SourceFile &file, const WarningHandler &warn);
Model readTsplib(const SourceFile &file, const WarningHandler &warn);

Graph readDimacs(const SourceFile &file, const WarningHandler &warn);
Graph readRudy(const SourceFile &file, const WarningHandler &warn);
Graph readMtx(const SourceFile &file, const WarningHandler &warn);
Graph readEdges(const SourceFile &file, const ReadOptions &options, const WarningHandler &warn);
Graph readAdjacencyMatrix(const SourceFile &file, const WarningHandler &warn);
Graph readAdjacencyList(const SourceFile &file, const ReadOptions &options,
                        const WarningHandler &warn);
Graph readMetis(const SourceFile &file, const WarningHandler &warn);
Graph readGraph6(const SourceFile &file, const ReadOptions &options, const WarningHandler &warn);
Graph readGml(const SourceFile &file, const ReadOptions &options, const WarningHandler &warn);
Graph readGraphMl(const SourceFile &file, const ReadOptions &options, const WarningHandler &warn);
Graph readNestedGraph(const SourceFile &file, const ReadOptions &options,
                      const WarningHandler &warn);
Graph readNestedAdjacencyMatrix(const SourceFile &file, const WarningHandler &warn);
Graph readNumpyGraph(const SourceFile &file, const ReadOptions &options,
                     const WarningHandler &warn);
/// The complete graph of the cities, with their distances as weights.
Graph readTsplibGraph(const SourceFile &file, const WarningHandler &warn);

/// Adds the variables x[first] to x[last].
void addBinaries(Model &model, int64_t first, int64_t last);
/// The product of two binaries, by position.
Term binaryProduct(uint32_t first, uint32_t second, double coefficient);

} // namespace qopt
