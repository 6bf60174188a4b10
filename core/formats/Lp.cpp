#include "core/formats/Cursor.h"
#include "core/formats/MixedModel.h"
#include "core/formats/Readers.h"

#include <algorithm>
#include <map>

// The CPLEX LP format, as CPLEX, DOcplex, Gurobi, SCIP, HiGHS, Zimpl and dimod write it.

namespace qopt {
namespace {

const auto blank = x3::lit(' ') | '\t';
const auto restOfLine = *(x3::char_ - '\n');
const auto skipper = blank | '\n' | '\f' | ('\\' >> restOfLine);
const auto digit = x3::char_('0', '9');
const auto sign = x3::lit('+') | '-';
const auto comparison = x3::lit('<') | '>' | '=';
const auto numeral = ((+digit >> -(('.' >> *digit) | (',' >> +digit))) | ('.' >> +digit)) >>
                     -((x3::lit('e') | 'E') >> -sign >> +digit);
const auto nameLetter =
    x3::char_ - (blank | '\n' | sign | comparison | '*' | '^' | ':' | '[' | ']' | '\\');
/// Gurobi's x[0,1]: a bracket that touches a name is part of it.
const auto subscript = '[' >> *(x3::char_ - blank - '\n' - ']') >> ']';
const auto identifier = (nameLetter - digit - '/' - ';') >> *(nameLetter | subscript);
const auto label = +(x3::char_ - blank - '\n' - ':' - comparison - '\\') >> *blank >> ':';

enum class Section : uint8_t {
  Minimize,
  Maximize,
  Constraints,
  Bounds,
  Generals,
  Binaries,
  Unsupported,
  End
};

bool isInfinity(std::string_view word) {
  return equalsIgnoringCase(word, "inf") || equalsIgnoringCase(word, "infinity");
}

class LpReader {
public:
  LpReader(const SourceFile &file, const WarningHandler &warn)
      : in(file, warn, skipper), draft(in) {}

  Model read() {
    readObjective();
    for (std::optional<Section> section; section != Section::End;) {
      const size_t start = in.nextOffset();
      if (const auto next = acceptSection()) {
        section = next;
        if (const std::string_view word =
                std::string_view(in.file.text)
                    .substr(start, in.file.text.find_first_of(" \t\n", start) - start);
            draft.has(word))
          in.warnAt(start, quote(word) + " is read as a keyword here, but is also a variable",
                    "rename the variable");
        if (section == Section::Minimize || section == Section::Maximize)
          in.failAt(start, "this is a second objective", "a model has one");
      } else if (!section || in.accept(x3::eoi)) {
        in.failExpecting(section ? "'End'" : "'+', '-' or a section such as 'Subject To'");
      } else {
        readItem(*section);
      }
    }
    in.expect(x3::eoi, "nothing after 'End'");
    return draft.finish();
  }

private:
  /// A keyword starts its line, and is not used as a name there.
  std::optional<Section> acceptSection() {
    using enum Section;
    static const std::map<std::string, Section, std::less<>> keywords{
        {"minimize", Minimize},      {"minimise", Minimize},
        {"minimum", Minimize},       {"min", Minimize},
        {"maximize", Maximize},      {"maximise", Maximize},
        {"maximum", Maximize},       {"max", Maximize},
        {"subject to", Constraints}, {"such that", Constraints},
        {"st", Constraints},         {"s.t.", Constraints},
        {"st.", Constraints},        {"lazy constraints", Constraints},
        {"user cuts", Constraints},  {"bounds", Bounds},
        {"bound", Bounds},           {"generals", Generals},
        {"general", Generals},       {"gen", Generals},
        {"integers", Generals},      {"integer", Generals},
        {"binaries", Binaries},      {"binary", Binaries},
        {"bin", Binaries},           {"semi-continuous", Unsupported},
        {"semis", Unsupported},      {"semi", Unsupported},
        {"sos", Unsupported},        {"general constraints", Unsupported},
        {"pwlobj", Unsupported},     {"end", End}};
    if (!in.isAtLineStart())
      return std::nullopt;
    const size_t start = in.offset();
    const auto word = +(x3::char_ - blank - '\n' - '\\' - ':');
    std::string first = in.accept(word) ? lowered(in.token()) : "";
    const size_t afterFirst = start + first.size();
    auto found = keywords.end();
    if (!in.isAtLineStart() && in.accept(word))
      found = keywords.find(first + " " + lowered(in.token()));
    if (found == keywords.end()) {
      in.moveTo(afterFirst);
      found = keywords.find(first);
    }
    if (found != keywords.end()) {
      const bool mayStartTerms =
          found->second <= Constraints &&
          !draft.has(std::string_view(in.file.text).substr(start, first.size()));
      // Some writers put a colon after a keyword that stands alone.
      if (found->first.size() > 3 && found->second <= Constraints &&
          in.accept(':' >> *blank >> '\n'))
        return found->second;
      if (in.isAtLineStart() || !(in.accept(x3::lit(':') | comparison | '*' | '^') ||
                                  (!mayStartTerms && in.accept(sign))))
        return found->second;
    }
    in.moveTo(start);
    return std::nullopt;
  }

  void readObjective() {
    const size_t start = in.nextOffset();
    size_t skipped = 0;
    std::optional<Section> section = acceptSection();
    for (; !section && skipped < Reading::mostTitleRows &&
           in.accept(+(x3::char_ - '\n' - comparison) >> '\n');
         ++skipped)
      section = acceptSection();
    if (section != Section::Minimize && section != Section::Maximize)
      in.failAt(start, "expected 'Minimize' or 'Maximize'",
                "qopt reads the LP format of CPLEX, not that of lp_solve");
    in.warnOfTitle(start, skipped);
    draft.model.sense = section == Section::Maximize ? Sense::Maximize : Sense::Minimize;
    draft.model.objectiveOrigin = in.nextOffset();
    if (in.accept(x3::lit("multi-objectives") >> *blank >> '\n'))
      in.failAt(draft.model.objectiveOrigin, "qopt does not read several objectives",
                "add them up, each times its weight");
    in.accept(label);
    if (!isAtSection())
      draft.model.objective = readSum();
  }

  bool isAtSection() {
    const size_t start = in.nextOffset();
    const bool isThere = acceptSection().has_value();
    in.moveTo(start);
    return isThere;
  }

  void readItem(Section section) {
    if (section == Section::Constraints)
      return readConstraint();
    if (section == Section::Bounds)
      return readBound();
    if (section == Section::Unsupported)
      in.failAt(in.nextOffset(),
                "qopt does not read semi-continuous variables, SOS sets or general constraints",
                "state them with binary variables and linear or quadratic constraints");
    MixedModel::Column &column = draft.columnOf(in.expect(identifier, "a variable"));
    (section == Section::Binaries ? column.isBinary : column.isInteger) = true;
  }

  double readSigns() {
    double factor = 1;
    while (in.accept(sign))
      factor *= in.token() == "-" ? -1 : 1;
    return factor;
  }

  TermSum readSum() {
    TermSum sum;
    do {
      const double factor = readSigns();
      if (!in.accept('[')) {
        sum.add(readTerm(factor));
        continue;
      }
      TermSum inner;
      while (!in.accept(']')) {
        inner.add(readTerm(readSigns()));
        if (!in.accept(&(sign | ']')))
          in.failExpecting("'+', '-' or ']'");
      }
      if (in.accept('/') && in.expectReal(numeral, "2") != 2)
        in.fail("expected '/ 2'");
      sum.add(inner, in.token().empty() ? factor : factor / 2);
    } while (in.accept(&sign));
    return sum;
  }

  Term readTerm(double factor) {
    Term term{{}, factor};
    if (in.accept(numeral)) {
      term.coefficient *= in.realOf(in.token(), "a coefficient");
      if (!in.accept('*') && (!in.accept(&identifier) || isAtSection()))
        return term;
    }
    do {
      const std::string_view name = in.expect(identifier, "a term");
      if (isInfinity(name) || equalsIgnoringCase(name, "nan"))
        in.fail(quote(name) + " is not a finite number");
      const uint32_t variable = draft.factorOf(name);
      const int64_t power = in.accept('^') ? in.expectInt(+digit, "a power", 1, 64) : 1;
      term.factors.insert(std::ranges::upper_bound(term.factors, variable), power, variable);
    } while (in.accept('*'));
    return term;
  }

  std::optional<Relation> acceptRelation() {
    if (!in.accept(comparison >> -comparison) || in.token() == "<>" || in.token() == "><")
      return std::nullopt;
    return in.token().find('<') != std::string_view::npos   ? Relation::LessEqual
           : in.token().find('>') != std::string_view::npos ? Relation::GreaterEqual
                                                            : Relation::Equal;
  }

  static Relation mirrored(Relation relation) {
    return static_cast<Relation>(2 - static_cast<int>(relation));
  }

  /// A signed number or infinity.
  std::optional<double> acceptLimit() {
    const size_t start = in.nextOffset();
    const double factor = readSigns();
    if (in.accept(numeral))
      return factor * in.realOf(in.token(), "a number");
    if (in.accept(identifier) && isInfinity(in.token()))
      return factor * HUGE_VAL;
    in.moveTo(start);
    return std::nullopt;
  }

  double expectLimit() {
    if (const auto limit = acceptLimit())
      return *limit;
    in.failExpecting("a finite number", "variables belong on the left-hand side");
  }

  /// The `2 <=` that may open a constraint or a bound, as what it says of the rest.
  std::optional<std::pair<Relation, double>> acceptOpening() {
    const size_t start = in.nextOffset();
    if (const auto limit = acceptLimit())
      if (const auto relation = acceptRelation())
        return std::pair(mirrored(*relation), *limit);
    in.moveTo(start);
    return std::nullopt;
  }

  void readConstraint() {
    Constraint constraint{.name = "c" + std::to_string(++constraintCount),
                          .origin = in.nextOffset()};
    if (in.accept(label))
      constraint.name = in.token().substr(0, in.token().find_first_of(" \t:"));
    std::vector<std::pair<Relation, double>> limits;
    if (const auto opening = acceptOpening())
      limits.push_back(*opening);
    if (!in.accept(&comparison))
      constraint.difference = readSum();
    if (const auto relation = acceptRelation())
      limits.emplace_back(*relation, expectLimit());
    if (limits.empty())
      in.failExpecting("'+', '-', '<=', '>=' or '='");
    if (in.accept(x3::lit("->")))
      in.fail("qopt does not read indicator constraints",
              "multiply the constraint by its binary variable instead");
    if (!in.isAtLineStart() && !in.accept(&(label | x3::eoi)))
      in.fail("expected the end of the line after the right-hand side",
              "variables belong on the left-hand side");
    for (const auto &[relation, limit] : limits) {
      if (relation != Relation::Equal && (relation == Relation::LessEqual ? limit : -limit) >= 1e30)
        continue;
      if (std::isinf(limit))
        in.failAt(constraint.origin, "this constraint has an infinite side that nothing can meet");
      Constraint &added = draft.model.constraints.emplace_back(constraint);
      added.relation = relation;
      added.difference.add({{}, -limit});
    }
  }

  void readBound() {
    const auto opening = acceptOpening();
    Interval &bounds =
        draft.columnOf(in.expect(identifier, "a bound such as '0 <= x <= 5'")).bounds;
    const auto apply = [&](Relation relation, double limit) {
      if (relation != Relation::LessEqual)
        bounds.lower = MixedModel::asBound(limit);
      if (relation != Relation::GreaterEqual)
        bounds.upper = MixedModel::asBound(limit);
    };
    if (opening)
      apply(opening->first, opening->second);
    if (const auto relation = acceptRelation())
      return apply(*relation, expectLimit());
    if (opening)
      return;
    if (!equalsIgnoringCase(in.expect(identifier, "'<=', '>=', '=' or 'free'"), "free"))
      in.fail("expected '<=', '>=', '=' or 'free'");
    bounds = {-HUGE_VAL, HUGE_VAL};
  }

  Cursor<decltype(skipper)> in;
  MixedModel draft;
  size_t constraintCount = 0;
};

} // namespace

Model readLp(const SourceFile &file, const ReadOptions &, const WarningHandler &warn) {
  return LpReader(file, warn).read();
}

} // namespace qopt
