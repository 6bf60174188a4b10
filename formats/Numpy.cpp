#include "core/Numbers.h"
#include "core/Pauli.h"
#include "core/Polling.h"
#include "formats/Binary.h"
#include "formats/Polynomials.h"
#include "formats/Readers.h"
#include "formats/Unpack.h"

#include <algorithm>
#include <map>

// NumPy's .npy and .npz files, and SciPy's sparse matrices, which are .npz files too.

namespace qopt {
namespace {

class Array {
public:
  Array(const Reading &in, std::string_view bytes) : in(in) {
    ByteReader reader(in, bytes);
    if (reader.take(6) != "\x93NUMPY")
      reader.failDamaged();
    const bool isFirstVersion = reader.takeUnsigned(2) == 1;
    const EmbeddedText header(in, reader.take(reader.takeUnsigned(isFirstVersion ? 2 : 4)));
    typeName = header["descr"].name();
    isColumnMajor = header["fortran_order"].isTrue();
    shape = header.shape();
    data = reader.rest;
  }

  /// In the order of the file.
  std::vector<double> values() const {
    ByteReader reader(in, data);
    const NumberType type = reader.typeNamed(typeName);
    std::vector<double> numbers;
    double count = 1;
    for (const size_t size : shape)
      count *= static_cast<double>(size);
    while (static_cast<double>(numbers.size()) < count)
      numbers.push_back(reader.takeNumber(type));
    if (!reader.rest.empty())
      in.failAt(0, "this file goes on after its array", "save one array in a file");
    return numbers;
  }

  /// For a short ASCII string, of bytes or of wide characters.
  std::string text() const {
    std::string letters(data);
    std::erase(letters, '\0');
    return letters;
  }

  size_t positionOf(size_t row, size_t column) const {
    return isColumnMajor ? column * shape[0] + row : row * shape[1] + column;
  }
  bool isSquare() const { return shape.size() == 2 && shape[0] == shape[1]; }

  std::string shapeText() const {
    std::vector<std::string> sizes;
    for (const size_t size : shape)
      sizes.push_back(std::to_string(size));
    return "(" + join(sizes, ", ") + ")";
  }

  std::vector<size_t> shape;

private:
  const Reading &in;
  std::string typeName;
  bool isColumnMajor = false;
  std::string_view data;
};

class NumpyReader {
public:
  NumpyReader(const SourceFile &file, const ReadOptions &options, const WarningHandler &warn)
      : in(file, warn), options(options), warn(warn) {
    if (!isZip(file.text)) {
      arrays.try_emplace("", in, file.text);
      return;
    }
    members = unzip(file.name, file.text);
    for (const ZipMember &member : members)
      arrays.try_emplace(member.name.substr(0, member.name.rfind('.')), in, member.bytes);
  }

  Model readModel() {
    const std::optional<Array> constant = take({"offset", "constant", "const"});
    Model model = readObjective();
    if (constant && constant->values().size() != 1)
      in.failAt(0, "the offset must be one number, but has the shape " + constant->shapeText());
    if (constant)
      model.objective.add({{}, constant->values()[0]});
    warnOfRest();
    return model;
  }

  Graph readGraph() {
    if (isSparse())
      return sparseMatrix().toGraph(in);
    const Array array = takeTable();
    warnOfRest();
    if (listsEntries(array, DataFormat::Edges))
      return readEdges(asText(array), options, warn);
    const SquareMatrix matrix = denseMatrix(array);
    const auto isLoop = [](const SquareMatrix::Entry &entry) { return entry.row == entry.column; };
    if (!options.format && matrix.size <= 3 && std::ranges::any_of(matrix.entries, isLoop))
      in.failAt(0, "this may be an adjacency matrix or a list of edges",
                "give --format matrix or --format edges");
    return matrix.toGraph(in);
  }

private:
  Model readObjective() {
    const VariableKind kind = options.variables.value_or(VariableKind::Binary);
    if (isSparse())
      return sparseMatrix().toModel(in, kind);
    if (const std::optional<Array> couplings = take({"J", "j"})) {
      const std::optional<Array> fields = take({"h", "H"});
      const SquareMatrix matrix = denseMatrix(*couplings);
      return matrix.toIsingModel(in, fields ? fields->values() : std::vector<double>(matrix.size));
    }
    const Array array = takeTable();
    if (!listsEntries(array, DataFormat::Coo))
      return denseMatrix(array).toModel(in, kind);
    if (array.shape[1] != 3 || !options.variables)
      in.failAt(0, "this array has the shape " + array.shapeText() + ", so it is no square matrix",
                "give --variables binary or spin for rows 'i j value', or --as maxcut, mis or "
                "clique for edges");
    return readCoo(asText(array), false, options, warn);
  }

  bool listsEntries(const Array &array, DataFormat list) const {
    return array.shape.size() == 2 && (array.shape[1] == 2 || array.shape[1] == 3) &&
           (options.format == list || (!array.isSquare() && options.format != DataFormat::Matrix));
  }

  std::optional<Array> take(std::initializer_list<const char *> names) {
    for (const char *name : names)
      if (auto entry = arrays.extract(name))
        return std::move(entry.mapped());
    return std::nullopt;
  }

  Array require(const char *name) {
    std::optional<Array> array = take({name});
    if (!array)
      in.failAt(0, "this archive has no array " + quote(name));
    return std::move(*array);
  }

  Array takeTable() {
    if (std::optional<Array> named = options.instance ? std::nullopt : take({"", "Q", "q", "qubo"}))
      return std::move(*named);
    std::vector<std::string> names;
    for (const auto &[name, array] : arrays)
      if (array.shape.size() == 2)
        names.push_back(name);
    if (names.empty())
      in.failAt(0, "this file holds no matrix");
    if (names.size() > 1 && !options.instance)
      in.failAt(0, "this archive holds the matrices " + join(names, ", "),
                "choose one with --instance, from 1 to " + std::to_string(names.size()));
    return require(names[in.chosenInstance(0, names.size(), options.instance) - 1].c_str());
  }

  void warnOfRest() const {
    std::vector<std::string> names;
    for (const auto &[name, array] : arrays)
      names.push_back(quote(name));
    if (!names.empty())
      in.warnAt(0, "left out " + countOf(names.size(), "array") + ": " + join(names, ", "));
  }

  /// One line for each row, for the readers of such lines.
  SourceFile asText(const Array &array) const {
    const std::vector<double> values = array.values();
    SourceFile file{in.file.name};
    for (size_t row = 0; row < array.shape[0]; ++row) {
      Polling::poll();
      for (size_t column = 0; column < array.shape[1]; ++column)
        file.text += formatReal(values[array.positionOf(row, column)]) +
                     (column + 1 < array.shape[1] ? " " : "\n");
    }
    return file;
  }

  SquareMatrix denseMatrix(const Array &array) const {
    const std::vector<double> values = array.values();
    if (!array.isSquare())
      in.failAt(0, "the matrix must be square, but has the shape " + array.shapeText());
    SquareMatrix matrix{.size = array.shape[0]};
    for (uint32_t row = 0; row < matrix.size; ++row)
      for (uint32_t column = 0; column < matrix.size; ++column)
        matrix.add(row, column, values[array.positionOf(row, column)]);
    return matrix;
  }

  bool isSparse() const { return arrays.contains("format") && arrays.contains("shape"); }

  size_t indexAt(const std::vector<double> &indices, size_t position, size_t count) const {
    if (position >= indices.size() || indices[position] < 0 ||
        indices[position] >= static_cast<double>(count))
      in.failAt(0, "this sparse matrix is damaged");
    return static_cast<size_t>(indices[position]);
  }

  SquareMatrix sparseMatrix() {
    take({"_is_array"});
    const std::string layout = require("format").text();
    const std::vector<double> shape = require("shape").values();
    if (shape.size() != 2 || shape[0] != shape[1])
      in.failAt(0, "this sparse matrix must be square");
    const size_t size = indexAt(shape, 0, qubitLimit + 1);
    const Array data = require("data");
    const std::vector<double> values = data.values();
    // Repeated entries add up.
    std::map<std::pair<uint32_t, uint32_t>, double> sums;
    const auto add = [&](size_t row, size_t column, double value) {
      Polling::poll();
      sums[{row, column}] += value;
    };
    if (layout == "coo") {
      const std::vector<double> rows = require("row").values();
      const std::vector<double> columns = require("col").values();
      for (size_t entry = 0; entry < values.size(); ++entry)
        add(indexAt(rows, entry, size), indexAt(columns, entry, size), values[entry]);
    } else if (layout == "dia" && data.shape.size() == 2) {
      const std::vector<double> offsets = require("offsets").values();
      for (size_t band = 0; band < std::min(offsets.size(), data.shape[0]); ++band)
        for (size_t column = 0; column < std::min(size, data.shape[1]); ++column)
          if (const double row = static_cast<double>(column) - offsets[band];
              row >= 0 && row < shape[0])
            add(static_cast<size_t>(row), column, values[data.positionOf(band, column)]);
    } else if (layout == "csr" || layout == "csc" || (layout == "bsr" && data.shape.size() == 3)) {
      const size_t height = layout == "bsr" ? std::max<size_t>(data.shape[1], 1) : 1;
      const size_t width = layout == "bsr" ? std::max<size_t>(data.shape[2], 1) : 1;
      const size_t blocks = values.size() / height / width;
      const std::vector<double> starts = require("indptr").values();
      const std::vector<double> indices = require("indices").values();
      // A transposed matrix means the same, so columns may stand for rows.
      for (size_t row = 0, block = 0; row < size / height; ++row)
        for (; block < indexAt(starts, row + 1, blocks + 1); ++block)
          for (size_t cell = 0; cell < height * width; ++cell)
            add(row * height + cell / width,
                indexAt(indices, block, size / width) * width + cell % width,
                values[block * height * width + cell]);
    } else {
      in.failAt(0, "qopt does not read the sparse format " + quote(layout));
    }
    SquareMatrix matrix{.size = size};
    for (const auto &[place, value] : sums)
      matrix.add(place.first, place.second, value);
    return matrix;
  }

  Reading in;
  const ReadOptions &options;
  const WarningHandler &warn;
  std::vector<ZipMember> members;
  std::map<std::string, Array> arrays;
};

} // namespace

Model readNumpy(const SourceFile &file, const ReadOptions &options, const WarningHandler &warn) {
  return NumpyReader(file, options, warn).readModel();
}

Graph readNumpyGraph(const SourceFile &file, const ReadOptions &options,
                     const WarningHandler &warn) {
  return NumpyReader(file, options, warn).readGraph();
}

} // namespace qopt
