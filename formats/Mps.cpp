#include "core/Polling.h"
#include "formats/MixedModel.h"
#include "formats/MpsSections.h"
#include "formats/Readers.h"
#include "formats/Rows.h"

#include <boost/container_hash/hash.hpp>

#include <algorithm>

// MPS, fixed or free, with names that hold no blanks.

namespace qopt {
namespace {

using Section = MpsSection;

class MpsReader {
public:
  MpsReader(const SourceFile &file, const ReadOptions &options, const WarningHandler &warn)
      : in(file, warn, "*", CellStyle::Blanks), draft(in, options) {}

  Model read() {
    // PuLP gives the sense only in a comment.
    in.onComment = [&](std::string_view comment) {
      if (lowered(comment).starts_with("sense:max"))
        draft.model.sense = Sense::Maximize;
    };
    in.skipTitle(
        [&] {
          const std::optional<MpsHeading> first = findMpsHeading(in[0]);
          return first && first->section <= Section::Rows;
        },
        "'NAME' or 'ROWS'");
    for (; !in.has(0, "endata"); in.expectRow("'ENDATA'")) {
      Polling::poll();
      if (heading.section != Section::Scenarios && !readSectionLine())
        readDataLine();
    }
    if (in.next())
      in.fail("expected nothing after 'ENDATA'");
    checkMirrors();
    const Row *objective = objectiveRow();
    for (Row &row : rows)
      addRow(row, &row == objective);
    settleBounds();
    warnOfDoubts();
    return draft.finish();
  }

private:
  using Place = std::pair<uint32_t, uint32_t>;

  struct Entry {
    uint32_t factor = 0;
    double value = 0;
    size_t offset = 0;
  };

  struct Row {
    std::string_view name;
    char type = 'n';
    bool isCut = false;
    std::vector<Entry> entries;
    TermSum products;
    std::optional<double> limit;
    std::optional<double> range;
    std::optional<std::pair<Literal, MixedModel::Implication>> condition;
  };

  /// What the section of bounds has said of a column.
  struct Bounded {
    std::string_view name;
    bool hasAny = false;
    bool hasLower = false;
    size_t upperOffset = 0;
  };

  bool readSectionLine() {
    // Data has at least three cells, where it may start with a name such as RHS.
    const bool mayBeName = heading.section < Section::Rows && !hasName;
    if (in.size() > 2 && !(mayBeName && in.has(0, "name")) &&
        !(in.has(0, "csection") && !draft.has(in[0]) && heading.section > Section::Columns))
      return false;
    const std::optional<MpsHeading> next = findMpsHeading(in[0]);
    if (!next || in.size() > next->mostCells || (next->section == Section::Name && !mayBeName) ||
        (in.size() == 2 && heading.section == Section::Sos && draft.has(in[0])))
      return false;
    checkMirrors();
    heading = *next;
    hasName |= heading.section == Section::Name;
    setName.reset();
    set = nullptr;
    if (heading.section == Section::Scenarios)
      draft.warnOfScenarios(in.offset());
    if (in.size() == 2 &&
        (heading.section == Section::Sense || heading.section == Section::ObjectiveName))
      readSetting(1);
    if (heading.section >= Section::Triangle && heading.section <= Section::WholeMatrix) {
      if (heading.section == Section::WholeMatrix)
        in.requireCells(2, 2, "a section and its row");
      quadraticRow = in.size() == 2 ? &rowOf(in[1]) : objectiveRow();
      if (!quadraticRow)
        in.fail("there is no objective row of the type N");
    }
    return true;
  }

  void readSetting(size_t cell) {
    in.requireCells(cell + 1, cell + 1, "one word");
    if (heading.section == Section::ObjectiveName) {
      objectiveName = in[cell];
      return;
    }
    const std::string sense = lowered(in[cell].substr(0, 3));
    if (sense != "min" && sense != "max")
      in.fail("expected MIN or MAX");
    draft.model.sense = sense == "max" ? Sense::Maximize : Sense::Minimize;
  }

  void readDataLine() {
    const bool startsLine = in.offset() == 0 || in.file.text[in.offset() - 1] == '\n';
    if (in.size() == 1 && startsLine && heading.section >= Section::Rows &&
        heading.section != Section::Sos)
      in.fail(quote(in[0]) + " is no section that qopt knows",
              "sections are such as ROWS, COLUMNS, RHS, RANGES, BOUNDS, SOS and INDICATORS");
    switch (heading.section) {
    case Section::Sense:
    case Section::ObjectiveName:
      return readSetting(0);
    case Section::ReferenceRow: // It only orders the members of sets.
      return in.requireCells(1, 1, "a row's name");
    case Section::Rows:
    case Section::Cuts:
      return readRow();
    case Section::Columns:
      return readColumn();
    case Section::RightSides:
    case Section::Ranges:
      return readLimits();
    case Section::Bounds:
      return readBound();
    case Section::Sos:
      return readSos();
    case Section::Indicators:
      return readIndicator();
    case Section::Triangle:
    case Section::Matrix:
    case Section::WholeMatrix:
      return readProduct();
    case Section::Unsupported:
      draft.refuse(in.offset(), heading.holds);
    default:
      in.fail("expected a section such as 'ROWS'");
    }
  }

  Row *objectiveRow() {
    if (objectiveName) {
      Row &row = rowOf(*objectiveName);
      if (row.type != 'n')
        in.failAt(in.offsetOf(*objectiveName), "the objective must be a row of the type N");
      return &row;
    }
    const auto first = std::ranges::find(rows, 'n', &Row::type);
    return first == rows.end() ? nullptr : &*first;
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
    // Gurobi gives each of several objectives a priority, a weight and two tolerances.
    if (in.size() == 6 && in.has(0, "n") && parseDecimal(in[2]))
      draft.refuseSeveralObjectives(in.offset());
    if (in.size() > 2)
      in.failAt(in.offsetOf(in[2]), "expected the end of the line, after a row's type and name",
                "names hold no blanks");
    in.requireCells(2, 2, "a row's type and name");
    const std::string type = lowered(in[0]);
    if (type != "n" && type != "l" && type != "g" && type != "e")
      in.fail("expected a row of the type N, L, G or E");
    if (!rowsByName
             .emplace(in[1],
                      &rows.emplace_back(Row{in[1], type[0], heading.section == Section::Cuts}))
             .second)
      in.fail("the row " + quote(in[1]) + " is declared twice");
  }

  /// Such as "M1 'MARKER' 'INTORG'" or "S1 set 'MARKER' 'SOSORG'".
  bool readMarker() {
    const size_t last = in.size() - 1;
    if (last < 1 || last > 3 ||
        !(in.has(last - 1, "'marker'") || (in.has(last - 1, "marker") && !parseDecimal(in[last]))))
      return false;
    std::string kind = lowered(in[last]);
    std::erase(kind, '\'');
    if (kind == "intorg" || kind == "intend")
      isAmongIntegers = kind == "intorg";
    else if (kind == "sosend")
      set = nullptr;
    else if (kind == "sosorg" && last == 3)
      set = &draft.addSos(in[0], in[1]);
    else
      in.failAt(
          in.offsetOf(in[last]),
          "expected the marker INTORG or INTEND, or a set such as \"S1 name 'MARKER' 'SOSORG'\"");
    return true;
  }

  void readColumn() {
    if (readMarker())
      return;
    in.requireCells(in.size() > 3 ? 5 : 3, 5,
                    "a column, and one or two pairs of a row and a value");
    const uint32_t factor = draft.factorOf(in[0]);
    if (variableOf(factor) == columns.size()) {
      columns.push_back({in[0]});
      draft.columnOf(in[0]).isInteger = isAmongIntegers;
    }
    if (set)
      set->members.push_back(factor);
    for (size_t cell = 1; cell < in.size(); cell += 2)
      rowOf(in[cell]).entries.push_back(
          {factor, in.real(in[cell + 1], "a coefficient"), in.offsetOf(in[cell])});
  }

  double limitAt(size_t cell, std::string_view what) {
    const std::string text = lowered(in[cell]);
    const std::string_view size = std::string_view(text).substr(text.find_first_of("+-") == 0);
    if (size == "inf" || size == "infinity")
      return text[0] == '-' ? -HUGE_VAL : HUGE_VAL;
    return in.real(in[cell], what);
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
      std::optional<double> &value = heading.section == Section::Ranges ? row.range : row.limit;
      if (value)
        repeatedLimits.note(in.offsetOf(in[cell]));
      value = row.type == 'n' ? in.real(in[cell + 1], "a value") : limitAt(cell + 1, "a value");
    }
  }

  void readBound() {
    const std::string type = lowered(in[0]);
    const bool hasValue =
        type == "up" || type == "lo" || type == "fx" || type == "ui" || type == "li";
    if (type == "sc" || type == "si" || type == "pi")
      draft.refuseSemiContinuous(in.offset());
    if (!hasValue && type != "bv" && type != "fr" && type != "mi" && type != "pl")
      in.fail("expected a bound of the type UP, LO, FX, UI, LI, BV, FR, MI or PL");
    in.requireCells(hasValue ? 3 : 2, 4, "a bound's type, set, column and value");
    const size_t cell = in.size() == 4 || (!hasValue && in.size() == 3 && draft.has(in[2])) ? 2 : 1;
    if (cell == 2)
      requireOneSet(in[1]);
    MixedModel::Column &column = draft.columnOf(knownColumn(cell));
    Bounded &said = columns[variableOf(draft.factorOf(in[cell]))];
    said.hasAny = true;
    const double value = hasValue ? MixedModel::asBound(limitAt(cell + 1, "a bound")) : HUGE_VAL;
    if (type == "up" || type == "ui" || type == "fx" || type == "pl" || type == "fr") {
      column.bounds.upper = value;
      said.upperOffset = in.offset();
    }
    if (type == "lo" || type == "li" || type == "fx" || type == "mi" || type == "fr") {
      column.bounds.lower = hasValue ? value : -value;
      said.hasLower = true;
    }
    column.isInteger |= type == "ui" || type == "li";
    column.isBinary |= type == "bv";
  }

  /// A set opens with "S1 [SOS] [name] [priority]". A member is "[set] column weight", or
  /// "column:weight".
  void readSos() {
    const bool isType = in.has(0, "s1") || in.has(0, "s2") || in.has(0, "s3");
    const bool isMember = set && in.size() > 1 && parseDecimal(in[in.size() - 1]) &&
                          draft.has(in[in.size() - 2]) && (in.size() == 2 || in[0] == set->name);
    if (isType && !isMember) {
      const size_t name = in.size() > 2 && in.has(1, "sos") ? 2 : 1;
      set = &draft.addSos(in[0], name < in.size() ? in[name] : "");
      return;
    }
    if (!set)
      in.fail("expected a set such as 'S1 name'");
    in.requireCells(1, 3, "a column and its weight");
    if (in.size() == 3 && in[0] != set->name)
      in.fail("expected a member of the set " + quote(set->name));
    const size_t cell = in.size() == 3 || (in.size() == 2 && in[0] == set->name && !isMember);
    const std::string_view beforeColon = in[cell].substr(0, in[cell].rfind(':'));
    set->members.push_back(draft.factorOf(
        !draft.has(in[cell]) && draft.has(beforeColon) ? beforeColon : knownColumn(cell)));
  }

  void readIndicator() {
    using enum MixedModel::Implication;
    in.requireCells(4, 4, "an indicator 'IF row column value'");
    if (!in.has(0, "if") && !in.has(0, "oi") && !in.has(0, "ff"))
      in.fail("expected an indicator of the type IF, OI or FF");
    Row &row = rowOf(in[1]);
    if (row.condition || row.type == 'n')
      in.fail("an indicator needs a row of its own, of the type L, G or E");
    row.condition = {
        {draft.factorOf(knownColumn(2)), in.integer(3, "the indicator's value", 0, 1) == 1},
        in.has(0, "if")   ? If
        : in.has(0, "oi") ? OnlyIf
                          : Both};
  }

  void readProduct() {
    in.requireCells(3, 3, "two columns and a value");
    const std::pair written{draft.factorOf(knownColumn(0)), draft.factorOf(knownColumn(1))};
    const Place sorted = std::minmax(written.first, written.second);
    const bool isTriangle = heading.section == Section::Triangle;
    const double value = in.real(in[2], "a coefficient");
    const auto [entry, isNew] =
        products.emplace(isTriangle ? sorted : written, Entry{0, value, in.offset()});
    // SCIP writes a square as two equal halves, as it does any other product.
    if (!isNew && !isTriangle && written.first == written.second && entry->second.value == value)
      entry->second.value += value;
    else if (!isNew)
      in.fail(
          isTriangle ? "this entry, or its mirror image, came earlier" : "this entry came earlier",
          isTriangle ? "this section holds one triangle; QMATRIX holds both" : "give each once");
    const bool isWhole =
        heading.section == Section::WholeMatrix || (isTriangle && sorted.first != sorted.second);
    quadraticRow->products.add({{sorted.first, sorted.second}, value * (isWhole ? 1 : 0.5)});
  }

  /// At the end of a section.
  void checkMirrors() {
    size_t first = SIZE_MAX;
    for (const auto &[place, entry] : products) {
      Polling::poll();
      if (heading.section != Section::Triangle && entry.value != 0 &&
          !products.contains({place.second, place.first}))
        first = std::min(first, entry.offset);
    }
    if (first != SIZE_MAX)
      unmirrored.note(first);
    products = decltype(products)();
  }

  TermSum sumOf(Row &row) {
    std::ranges::stable_sort(row.entries, {}, &Entry::factor);
    TermSum sum;
    for (size_t index = 0; index < row.entries.size(); ++index) {
      const Entry &entry = row.entries[index];
      if (index > 0 && row.entries[index - 1].factor == entry.factor)
        repeatedEntries.note(entry.offset);
      else
        sum.add({{entry.factor}, entry.value});
    }
    sum.add(row.products);
    row.entries = std::vector<Entry>();
    return sum;
  }

  void addRow(Row &row, bool isObjective) {
    Polling::poll();
    const double limit = row.limit.value_or(0);
    Constraint sum{std::string(row.name), sumOf(row), {}, {}, in.offsetOf(row.name)};
    const auto add = [&](Relation relation, double side) {
      if (row.condition)
        draft.addIndicator(sum, relation, side, row.condition->first, row.condition->second);
      else
        draft.addRow(sum, relation, side);
    };
    if (isObjective) {
      draft.model.objective = std::move(sum.difference);
      draft.model.objective.add({{}, -limit});
      draft.model.objectiveOrigin = sum.origin;
    } else if (row.type == 'n' || row.isCut) {
      (row.isCut ? cuts : freeRows).note(sum.origin);
    } else if (row.range) {
      if (row.condition && row.condition->second != MixedModel::Implication::If)
        draft.refuse(sum.origin, "ranges with an indicator of the type OI or FF");
      if (std::isinf(limit))
        in.failAt(sum.origin, "a row with a range needs a finite right-hand side");
      const double other =
          row.type == 'e' ? *row.range : std::copysign(*row.range, row.type == 'g' ? 1 : -1);
      Accumulator far;
      far.add(limit);
      far.add(other);
      const double end = std::isinf(other) ? other : far.withoutRounding();
      add(Relation::GreaterEqual, std::min(limit, end));
      add(Relation::LessEqual, std::max(limit, end));
    } else {
      add(row.type == 'l'   ? Relation::LessEqual
          : row.type == 'g' ? Relation::GreaterEqual
                            : Relation::Equal,
          limit);
    }
  }

  /// Solvers differ in both of these rules. Most follow them.
  void settleBounds() {
    for (const Bounded &said : columns) {
      Polling::poll();
      MixedModel::Column &column = draft.columnOf(said.name);
      if (column.isInteger && !said.hasAny) {
        column.isBinary = true;
        unbounded.note(column.origin);
      } else if (column.bounds.upper < 0 && !said.hasLower && !column.isBinary) {
        column.bounds.lower = -HUGE_VAL;
        negativeUppers.note(said.upperOffset);
      }
    }
  }

  void warnOfDoubts() const {
    const auto warn = [&](const Occurrences &found, const std::string &before,
                          std::string_view noun, const std::string &after, std::string help) {
      if (found.count > 0)
        in.warnAt(found.firstOffset, before + countOf(found.count, noun) + after, std::move(help));
    };
    draft.warnOfCuts(cuts);
    warn(freeRows, "ignored ", "row", " of the type N besides the objective",
         "the objective is the first, unless OBJNAME names another");
    warn(repeatedEntries, "ignored ", "repeated coefficient", ", and kept the first of each",
         "so do Gurobi and HiGHS, while CPLEX and SCIP may keep the last; give each once");
    warn(repeatedLimits, "kept the last value for ", "repeated right-hand side or range", "",
         "solvers differ here; give each once");
    warn(unmirrored, "counted entries without a mirror image once, in ", "section", "",
         "QMATRIX and QCMATRIX hold both triangles, and solvers differ where one is missing");
    warn(unbounded, "took ", "integer variable", " without bounds for binary",
         "give an UP bound to each that can be larger");
    warn(negativeUppers, "took the lower bound of ", "variable",
         " with a negative upper bound for minus infinity",
         "so do CPLEX and Gurobi, while HiGHS keeps 0; give an MI or LO bound");
  }

  Rows in;
  MixedModel draft;
  MpsHeading heading{Section::Name};
  std::deque<Row> rows;
  std::unordered_map<std::string_view, Row *> rowsByName;
  std::vector<Bounded> columns;
  std::optional<std::string_view> objectiveName;
  std::optional<std::string_view> setName; ///< Of the right-hand sides, ranges or bounds.
  std::unordered_map<Place, Entry, boost::hash<Place>> products; ///< Of this section.
  Row *quadraticRow = nullptr;
  MixedModel::Sos1 *set = nullptr;
  bool hasName = false;
  bool isAmongIntegers = false;
  Occurrences cuts, freeRows, repeatedEntries, repeatedLimits, unmirrored, unbounded,
      negativeUppers;
};

} // namespace

Model readMps(const SourceFile &file, const ReadOptions &options, const WarningHandler &warn) {
  return MpsReader(file, options, warn).read();
}

} // namespace qopt
