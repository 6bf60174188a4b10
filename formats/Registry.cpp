#include "formats/Readers.h"

namespace qopt {
namespace {

using Input = DataReader::Input;

template <auto Read>
auto reader(const Input &in) {
  if constexpr (requires { Read(in.file, in.warn); })
    return Read(in.file, in.warn);
  else
    return Read(in.file, in.options, in.warn);
}

Model triplets(const Input &in) {
  return readTriplets(in.file, in.format, in.options.instance, in.warn);
}

Model nested(const Input &in) { return readNestedModel(in.file, in.format, in.options, in.warn); }

} // namespace

std::span<const DataReader> allDataReaders() {
  static const std::vector<DataReader> table{
      {"hubo-json", reader<readHuboJson>},
      {"lp", reader<readLp>, nullptr, {".lp"}},
      {"mps", reader<readMps>, nullptr, {".mps"}},
      {"opb", reader<readOpb>, nullptr, {".opb"}},
      {"cnf",
       [](const Input &in) { return readClauses(in.file, false, in.warn); },
       nullptr,
       {".cnf"}},
      {"wcnf",
       [](const Input &in) { return readClauses(in.file, true, in.warn); },
       nullptr,
       {".wcnf"}},
      {"qs", triplets, nullptr, {".qs"}},
      {"qbsolv", reader<readQbsolv>},
      {"biqmac", triplets, nullptr, {".sparse"}},
      {"orlib", triplets},
      {"bqm-json", [](const Input &in) { return readBqmJson(in.file); }},
      {"qplib", reader<readQplib>, nullptr, {".qplib"}},
      {"matrix", reader<readMatrix>, reader<readAdjacencyMatrix>},
      {"dimacs", nullptr, reader<readDimacs>, {".dimacs", ".col", ".clq", ".wclq", ".gph"}},
      {"rudy", nullptr, reader<readRudy>, {".rudy", ".mc"}},
      {"mtx", reader<readMtxModel>, reader<readMtx>, {".mtx"}},
      {"edges", nullptr, reader<readEdges>, {".edges", ".edgelist"}},
      {"coo", [](const Input &in) { return readCoo(in.file, false, in.options, in.warn); }},
      {"qubist",
       [](const Input &in) { return readCoo(in.file, true, in.options, in.warn); },
       nullptr,
       {".qh"}},
      {"dict", nested},
      {"matrix-json", nested, reader<readNestedAdjacencyMatrix>},
      {"bqpjson", nested},
      {"openqaoa", nested},
      {"pauli", reader<readPauliList>},
      {"numpy", reader<readNumpy>, reader<readNumpyGraph>},
      {"dimod", reader<readDimod>},
      {"tsplib", reader<readTsplib>, reader<readTsplibGraph>, {".tsp", ".atsp"}},
      {"gml", nullptr, reader<readGml>, {".gml"}},
      {"graphml", nullptr, reader<readGraphMl>, {".graphml"}},
      {"graph-json", nullptr, reader<readNestedGraph>},
      {"graph6", nullptr, reader<readGraph6>, {".g6", ".s6"}},
      {"metis", nullptr, reader<readMetis>, {".metis"}},
      {"adjlist", nullptr, reader<readAdjacencyList>, {".adjlist"}},
  };
  return table;
}

std::span<const std::string_view> dataFormatNames() {
  static const std::vector<std::string_view> names = [] {
    std::vector<std::string_view> all;
    for (const DataReader &each : allDataReaders())
      all.push_back(each.name);
    return all;
  }();
  return names;
}

} // namespace qopt
