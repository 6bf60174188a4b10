#include "core/Pauli.h"
#include "core/Polling.h"
#include "formats/MixedModel.h"
#include "formats/Readers.h"
#include "formats/Rows.h"

#include <boost/container_hash/hash.hpp>

#include <algorithm>
#include <map>
#include <unordered_set>

// The format of QPLIB (Furini et al., 2019). Its sections have a fixed order and no keywords, and
// the three letters of the problem's type say which are there.

namespace qopt {
namespace {

/// A vector, as a default and the entries that differ. Each is a cell of the file.
struct SparseCells {
  std::string_view usual;
  std::map<size_t, std::string_view> others;

  std::string_view operator[](size_t index) const {
    const auto found = others.find(index);
    return found == others.end() ? usual : found->second;
  }
};

class QplibReader {
public:
  QplibReader(const SourceFile &file, const ReadOptions &options, const WarningHandler &warn)
      : in(file, warn, "#!%", CellStyle::Blanks), draft(in, options) {}

  Model read() {
    readHeader();
    readObjective();
    if (hasRows) {
      if (type[2] != 'l')
        readTerms("the number of quadratic terms in the constraints", true, 2);
      readTerms("the number of linear terms in the constraints", true, 1);
    }
    infinity = std::abs(limitOf(readCell("the value for infinity")));
    if (infinity == 0)
      in.fail("expected the value for infinity, but found 0");
    if (hasRows) {
      leftSides = readVector("left-hand side", rows.size());
      rightSides = readVector("right-hand side", rows.size());
    }
    if (type[1] != 'b') {
      lowerBounds = readVector("lower bound", variables);
      upperBounds = readVector("upper bound", variables);
    }
    if (type[1] == 'm' || type[1] == 'g')
      kinds = readVector("variable type", variables);
    readEnding();
    addColumns();
    addRows();
    return draft.finish();
  }

private:
  /// A cell without a comment that touches it.
  std::string_view cell(size_t index) const { return in[index].substr(0, in[index].find('#')); }

  /// Any text after the values is a comment. One more number shows that a count was wrong.
  void readLine(size_t values, const std::string &what) {
    Polling::poll();
    in.expectRow(what);
    for (size_t index = 0; index < values; ++index)
      if (index == in.size() || cell(index).empty())
        failOutOfStep(what);
    if (in.size() > values && cell(values - 1) == in[values - 1] && parseDecimal(in[values]))
      failOutOfStep(what);
  }

  [[noreturn]] void failOutOfStep(const std::string &what) const {
    in.fail("expected " + what, "check the counts above, and that the sections are those of the "
                                "problem's type, in QPLIB's order");
  }

  std::string_view readCell(const std::string &what) {
    readLine(1, what);
    return cell(0);
  }

  /// Each counted thing takes at least a byte of the file.
  size_t readCount(const std::string &what) {
    const int64_t count = in.integerOf(readCell(what), what, 0, INT32_MAX);
    if (count > std::ssize(in.file.text))
      in.fail(what + " is more than this file can hold", "check that the file is complete");
    return count;
  }

  size_t indexAt(size_t position, size_t size) const {
    return in.integerOf(cell(position), "an index", 1, static_cast<int64_t>(size)) - 1;
  }

  void readHeader() {
    const auto isType = [&] {
      type = lowered(cell(0));
      return type.size() == 3 && type.find_first_of("ldcq") == 0 &&
             type.find_first_of("cbmig", 1) == 1 && type.find_first_of("nbldcq", 2) == 2;
    };
    in.expectRow("the problem's name");
    in.skipTitle(isType, "the problem's type: three letters such as QBN, after its name");
    hasRows = type[2] != 'n' && type[2] != 'b';
    const std::string sense = lowered(readCell("'minimize' or 'maximize'").substr(0, 3));
    if (sense != "min" && sense != "max")
      in.fail("expected 'minimize' or 'maximize'");
    draft.model.sense = sense == "max" ? Sense::Maximize : Sense::Minimize;
    const std::string what = "the number of variables";
    variables = in.integerOf(readCell(what), what, 1, qubitLimit);
    variablesOrigin = in.offset();
    if (hasRows) {
      const size_t count = readCount("the number of constraints");
      rows.resize(count, {.origin = in.offset()});
    }
  }

  void readObjective() {
    if (type[0] != 'l')
      readTerms("the number of quadratic terms in the objective", false, 2);
    const SparseCells linear = readVector("linear coefficient of the objective", variables);
    draft.model.objectiveOrigin = in.offsetOf(linear.usual);
    for (uint32_t variable = 0; variable < variables; ++variable) {
      Polling::poll();
      if (const double coefficient = in.realOf(linear[variable], "a coefficient"); coefficient != 0)
        draft.model.objective.add({{variableFactor(VariableKind::Integer, variable)}, coefficient});
    }
    const std::string what = "the objective's constant";
    draft.model.objective.add({{}, in.realOf(readCell(what), what)});
  }

  /// The Q of x'Qx / 2 is the triangle itself, so an entry off the diagonal is halved too.
  void readTerms(const std::string &what, bool isInRows, size_t degree) {
    using Place = std::tuple<size_t, uint32_t, uint32_t>;
    std::unordered_set<Place, boost::hash<Place>> seen;
    const size_t values = isInRows + degree + 1;
    const std::string shape = "a term, as " + countOf(values, "number");
    for (size_t count = readCount(what); count > 0; --count) {
      readLine(values, shape);
      const size_t row = isInRows ? indexAt(0, rows.size()) : 0;
      Term term{{}, in.realOf(cell(values - 1), "a coefficient") / static_cast<double>(degree)};
      for (size_t position = isInRows; position + 1 < values; ++position)
        term.factors.push_back(variableFactor(VariableKind::Integer, indexAt(position, variables)));
      if (!seen.emplace(row, term.factors.front(), term.factors.back()).second)
        in.fail("this entry came earlier", "give each once");
      std::ranges::sort(term.factors);
      if (isInRows && rows[row].origin < draft.model.objectiveOrigin)
        rows[row].origin = in.offset();
      (isInRows ? rows[row].difference : draft.model.objective).add(std::move(term));
    }
  }

  void readEntries(SparseCells &cells, const std::string &what, size_t size) {
    const std::string shape = "an index and its " + what;
    for (size_t count = readCount("the number of entries with their own " + what); count > 0;
         --count) {
      readLine(2, shape);
      if (!cells.others.emplace(indexAt(0, size), cell(1)).second)
        in.fail("this index came earlier", "give each once");
    }
  }

  SparseCells readVector(const std::string &what, size_t size) {
    SparseCells cells{readCell("the default " + what)};
    readEntries(cells, what, size);
    return cells;
  }

  /// A starting point, which is of no use here, and the names.
  void readEnding() {
    readVector("starting value", variables);
    if (hasRows)
      readVector("dual value of a constraint", rows.size());
    readVector("dual value of a bound", variables);
    readEntries(names, "variable name", variables);
    if (Rows ahead = in; hasRows || ahead.next())
      readEntries(rowNames, "constraint name", rows.size());
    if (in.next())
      failOutOfStep("the end of the file");
  }

  /// QPLIB's own infinity, 1.79769313486232E+308, is just past the largest double.
  double limitOf(std::string_view text) {
    const std::string word = lowered(text.substr(text.starts_with('-') || text.starts_with('+')));
    const bool isInfinite = word == "inf" || word == "infinity" ||
                            (word.starts_with("1.797693") && word.ends_with("308"));
    if (isInfinite)
      return text.starts_with('-') ? -HUGE_VAL : HUGE_VAL;
    const double value = in.realOf(text, "a limit");
    return std::abs(value) >= infinity ? std::copysign(HUGE_VAL, value) : value;
  }

  void addColumns() {
    for (size_t index = 0; index < variables; ++index) {
      Polling::poll();
      const int64_t kind = !kinds.usual.empty()
                               ? in.integerOf(kinds[index], "a variable type", 0, 2)
                               : static_cast<int64_t>(std::string_view("cib").find(type[1]));
      MixedModel::Column column{
          .origin = variablesOrigin, .isInteger = kind == 1, .isBinary = kind == 2};
      if (type[1] != 'b') {
        column.origin =
            in.offsetOf(kind == 0 && !kinds.usual.empty() ? kinds[index] : upperBounds[index]);
        column.bounds = {MixedModel::asBound(limitOf(lowerBounds[index])),
                         MixedModel::asBound(limitOf(upperBounds[index]))};
      }
      draft.addColumn(names[index].empty() ? "x[" + std::to_string(index + 1) + "]"
                                           : std::string(names[index]),
                      column);
    }
  }

  void addRows() {
    for (size_t index = 0; index < rows.size(); ++index) {
      Polling::poll();
      Constraint &row = rows[index];
      row.name = rowNames[index].empty() ? "constraint[" + std::to_string(index + 1) + "]"
                                         : std::string(rowNames[index]);
      const double least = limitOf(leftSides[index]);
      const double most = limitOf(rightSides[index]);
      if (least != most)
        draft.addRow(row, Relation::GreaterEqual, least);
      draft.addRow(std::move(row), least == most ? Relation::Equal : Relation::LessEqual, most);
    }
  }

  Rows in;
  MixedModel draft;
  std::string type; ///< A letter each for the objective, the variables and the constraints.
  bool hasRows = false;
  size_t variables = 0;
  size_t variablesOrigin = 0;
  std::vector<Constraint> rows;
  double infinity = HUGE_VAL;
  SparseCells leftSides, rightSides, lowerBounds, upperBounds, kinds, names, rowNames;
};

} // namespace

Model readQplib(const SourceFile &file, const ReadOptions &options, const WarningHandler &warn) {
  return QplibReader(file, options, warn).read();
}

} // namespace qopt
