#include "core/formats/MixedModel.h"
#include "core/formats/Readers.h"
#include "core/formats/Rows.h"

#include <algorithm>
#include <set>

// MPS, fixed or free, with names that hold no blanks.

namespace qopt {
namespace {

class MpsReader {
public:
  MpsReader(const SourceFile &file, const WarningHandler &warn)
      : in(file, warn, "*", CellStyle::Blanks), draft(in) {}

  Model read() {
    // PuLP gives the sense only in a comment.
    in.onComment = [&](std::string_view comment) {
      if (lowered(comment).starts_with("sense:max"))
        draft.model.sense = Sense::Maximize;
    };
    in.skipTitle([&] { return in.has(0, "name") || in.has(0, "rows") || in.has(0, "objsense"); },
                 "'NAME' or 'ROWS'");
    for (; !in.has(0, "endata"); in.expectRow("'ENDATA'"))
      if (!readSectionLine())
        readDataLine();
    if (in.next())
      in.fail("expected nothing after 'ENDATA'");
    for (Row &row : rows)
      addRow(row);
    // Solvers differ here. Most take such an integer for a binary.
    for (const std::string_view name : unbounded)
      draft.columnOf(name).isBinary = true;
    if (!unbounded.empty())
      in.warnAt(in.offsetOf(*unbounded.begin()),
                "took " + countOf(unbounded.size(), "integer variable") +
                    " without bounds for binary",
                "give an UP bound to each that can be larger");
    return draft.finish();
  }

private:
  struct Row {
    std::string_view name;
    char type = 'n';
    TermSum sum;
    double limit = 0;
    std::optional<double> range;
  };

  bool readSectionLine() {
    const std::string word = lowered(in[0]);
    const auto isAmong = [&](std::initializer_list<std::string_view> words) {
      return std::ranges::find(words, word) != words.end();
    };
    if (in.size() == 1 && isAmong({"sos", "sets", "indicators", "gencons", "pwlobj", "objname"}))
      in.fail("qopt does not read the section " + quote(in[0]),
              "state it with binary variables and linear or quadratic rows");
    if (!(word == "name" && section.empty()) &&
        !(in.size() == 1 && isAmong({"rows", "lazycons", "usercuts", "columns", "rhs", "ranges",
                                     "bounds", "quadobj", "qmatrix"})) &&
        !(in.size() <= 2 && isAmong({"objsense", "qcmatrix", "qsection"})))
      return false;
    section = word;
    setName.reset();
    pairs.clear();
    if (word == "objsense" && in.size() == 2)
      readSense(1);
    if (word == "qcmatrix" || word == "qsection") {
      in.requireCells(2, 2, "a section and its row");
      quadraticRow = &rowOf(in[1]);
    } else if (word == "quadobj" || word == "qmatrix") {
      const auto objective = std::ranges::find(rows, 'n', &Row::type);
      if (objective == rows.end())
        in.fail("there is no objective row of the type N");
      quadraticRow = &*objective;
    }
    return true;
  }

  void readSense(size_t cell) {
    const std::string sense = lowered(in[cell].substr(0, 3));
    if (sense != "min" && sense != "max")
      in.fail("expected MIN or MAX");
    draft.model.sense = sense == "max" ? Sense::Maximize : Sense::Minimize;
  }

  void readDataLine() {
    if (section == "objsense")
      readSense(0);
    else if (section == "rows" || section == "lazycons" || section == "usercuts")
      readRow();
    else if (section == "columns")
      readColumn();
    else if (section == "rhs" || section == "ranges")
      readLimits();
    else if (section == "bounds")
      readBound();
    else if (section.starts_with('q'))
      readProduct();
    else
      in.fail("expected a section such as 'ROWS'");
  }

  Row &rowOf(std::string_view name) {
    const auto found = rowsByName.find(name);
    if (found == rowsByName.end())
      in.failAt(in.offsetOf(name), "there is no row " + quote(name),
                "names are case-sensitive, and hold no blanks");
    return *found->second;
  }

  std::string_view knownColumn(size_t cell) const {
    if (!draft.has(in[cell]))
      in.failAt(in.offsetOf(in[cell]), "there is no column " + quote(in[cell]));
    return in[cell];
  }

  void readRow() {
    in.requireCells(2, 2, "a row's type and name");
    const std::string type = lowered(in[0]);
    if (type != "n" && type != "l" && type != "g" && type != "e")
      in.fail("expected a row of the type N, L, G or E");
    if (!rowsByName.emplace(in[1], &rows.emplace_back(Row{in[1], type[0]})).second)
      in.fail("the row " + quote(in[1]) + " is declared twice");
  }

  void readColumn() {
    if (in.size() == 3 &&
        (in.has(1, "'marker'") || (in.has(1, "marker") && !parseDecimal(in[2])))) {
      isAmongIntegers = lowered(in[2]).find("intorg") != std::string::npos;
      return;
    }
    in.requireCells(in.size() > 3 ? 5 : 3, 5,
                    "a column, and one or two pairs of a row and a value");
    if (isAmongIntegers && !draft.has(in[0])) {
      draft.columnOf(in[0]).isInteger = true;
      unbounded.insert(in[0]);
    }
    for (size_t cell = 1; cell < in.size(); cell += 2)
      rowOf(in[cell]).sum.add({{draft.factorOf(in[0])}, in.real(in[cell + 1], "a coefficient")});
  }

  void requireOneSet(std::string_view name) {
    if (setName.value_or(name) != name)
      in.fail("this is a second set of values, after " + quote(*setName), "keep one");
    setName = name;
  }

  void readLimits() {
    in.requireCells(2, 5, "one or two pairs of a row and a value");
    if (in.size() % 2 == 1)
      requireOneSet(in[0]);
    for (size_t cell = in.size() % 2; cell < in.size(); cell += 2) {
      Row &row = rowOf(in[cell]);
      (section == "rhs" ? row.limit : row.range.emplace()) = in.real(in[cell + 1], "a value");
    }
  }

  void readBound() {
    const std::string type = lowered(in[0]);
    const bool hasValue =
        type == "up" || type == "lo" || type == "fx" || type == "ui" || type == "li";
    if (!hasValue && type != "bv" && type != "fr" && type != "mi" && type != "pl")
      in.fail("expected a bound of the type UP, LO, FX, UI, LI, BV, FR, MI or PL",
              "qopt does not read semi-continuous variables");
    in.requireCells(hasValue ? 3 : 2, 4, "a bound's type, set, column and value");
    const size_t cell = in.size() == 4 || (!hasValue && in.size() == 3 && draft.has(in[2])) ? 2 : 1;
    if (cell == 2)
      requireOneSet(in[1]);
    MixedModel::Column &column = draft.columnOf(knownColumn(cell));
    unbounded.erase(column.name);
    const std::string text = hasValue ? lowered(in[cell + 1]) : "inf";
    const double value = text.find("inf") < 2
                             ? (text[0] == '-' ? -HUGE_VAL : HUGE_VAL)
                             : MixedModel::asBound(in.real(in[cell + 1], "a bound"));
    if (type == "up" || type == "ui" || type == "fx" || type == "pl" || type == "fr")
      column.bounds.upper = value;
    if (type == "lo" || type == "li" || type == "fx" || type == "mi" || type == "fr")
      column.bounds.lower = hasValue ? value : -value;
    column.isInteger |= type == "ui" || type == "li";
    column.isBinary |= type == "bv";
  }

  /// QCMATRIX holds all of Q for x'Qx, and QMATRIX all of Q for x'Qx / 2. The others hold one
  /// triangle of Q for x'Qx / 2.
  void readProduct() {
    in.requireCells(3, 3, "two columns and a value");
    const auto [first, second] =
        std::minmax({draft.factorOf(knownColumn(0)), draft.factorOf(knownColumn(1))});
    const bool isTriangle = !section.ends_with("matrix");
    if (isTriangle && !pairs.emplace(first, second).second)
      in.fail("this entry, or its mirror image, came earlier",
              "this section holds one triangle; QMATRIX holds both");
    const bool isWhole = section == "qcmatrix" || (isTriangle && first != second);
    quadraticRow->sum.add({{first, second}, in.real(in[2], "a coefficient") * (isWhole ? 1 : 0.5)});
  }

  void addRow(Row &row) {
    const auto add = [&](Relation relation, double limit) {
      draft.model.constraints.push_back(
          {std::string(row.name), row.sum, relation, {}, in.offsetOf(row.name)});
      draft.model.constraints.back().difference.add({{}, -limit});
    };
    if (row.type == 'n') {
      // Later rows of this type bind nothing.
      if (std::exchange(hasObjective, true))
        return in.warnAt(in.offsetOf(row.name),
                         "ignored this row: the first of the type N is the objective");
      draft.model.objective = std::move(row.sum);
      draft.model.objective.add({{}, -row.limit});
      draft.model.objectiveOrigin = in.offsetOf(row.name);
    } else if (row.range) {
      const double other =
          row.type == 'e' ? *row.range : std::copysign(*row.range, row.type == 'g' ? 1 : -1);
      add(Relation::GreaterEqual, row.limit + std::min(other, 0.0));
      add(Relation::LessEqual, row.limit + std::max(other, 0.0));
    } else {
      add(row.type == 'l'   ? Relation::LessEqual
          : row.type == 'g' ? Relation::GreaterEqual
                            : Relation::Equal,
          row.limit);
    }
  }

  Rows in;
  MixedModel draft;
  std::string section;
  std::deque<Row> rows;
  std::unordered_map<std::string_view, Row *> rowsByName;
  std::set<std::string_view> unbounded;
  std::optional<std::string_view> setName;
  std::set<std::pair<uint32_t, uint32_t>> pairs;
  Row *quadraticRow = nullptr;
  bool isAmongIntegers = false;
  bool hasObjective = false;
};

} // namespace

Model readMps(const SourceFile &file, const ReadOptions &, const WarningHandler &warn) {
  return MpsReader(file, warn).read();
}

} // namespace qopt
