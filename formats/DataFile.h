#pragma once

#include "core/Graph.h"
#include "core/Model.h"
#include "core/Source.h"

namespace qopt {

/// A row of the table in Registry.cpp. Those that other code refers to have a name here.
enum class DataFormat : uint8_t {
  HuboJson,
  Lp,
  Mps,
  Opb,
  Cnf,
  Wcnf,
  Qs,
  Qbsolv,
  Biqmac,
  Orlib,
  BqmJson,
  Qplib,
  Matrix,
  Dimacs,
  Rudy,
  Mtx,
  Edges,
  Coo,
  Qubist,
  Dictionary,
  MatrixJson,
  Bqpjson,
  OpenQaoa,
  Pauli,
  Numpy,
  Dimod,
  Tsplib,
  Gml,
  GraphMl,
  GraphJson,
  Graph6,
  Metis,
  AdjacencyList,
};
/// By `DataFormat`.
std::span<const std::string_view> dataFormatNames();

/// Which numbers are the nodes of an edge list.
enum class NodeSet : uint8_t { Range, Listed };

/// What decides where a file does not.
struct ReadOptions {
  std::optional<DataFormat> format;
  std::optional<size_t> instance;     ///< Of a file that holds several, from 1.
  std::optional<size_t> weightColumn; ///< Of an edge list, from 1. 0 for no weights.
  std::optional<NodeSet> nodes;
  std::optional<VariableKind> variables; ///< Binary or spin.
  std::optional<Sense> sense;
  /// An integer that nothing else bounds lies within this of 0.
  std::optional<int64_t> integerBound;
};

/// These choose the reader from the content and the extension, and throw an error that points into
/// the file. `chosen` is set to the format that was read. The file may be one that `decodeData`
/// left binary.
Graph readGraph(const SourceFile &file, const ReadOptions &options, const WarningHandler &warn,
                DataFormat *chosen = nullptr);
Model readModel(SourceFile file, const ReadOptions &options, const WarningHandler &warn,
                DataFormat *chosen = nullptr);

} // namespace qopt
