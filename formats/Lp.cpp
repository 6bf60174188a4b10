#include "formats/Cursor.h"
#include "formats/LpSections.h"
#include "formats/MixedModel.h"
#include "formats/Readers.h"

#include <algorithm>

// The CPLEX LP format, as solvers and modelling libraries write it.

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
const auto lineEnd = *blank >> (x3::lit('\n') | '\\' | x3::eoi);
const auto sosType = x3::char_("sS") >> digit;
const auto sosMark = sosType >> *blank >> "::";
const auto letter = x3::char_("a-zA-Z");
/// What the name of a section looks like.
const auto heading = letter >> x3::repeat(2, x3::inf)[letter | '-' | '.'];

using Section = LpSection;

std::string_view nameIn(std::string_view label) {
  return label.substr(0, label.find_first_of(" \t:"));
}

bool isInfinity(std::string_view word) {
  return equalsIgnoringCase(word, "inf") || equalsIgnoringCase(word, "infinity");
}

class LpReader {
public:
  LpReader(const SourceFile &file, const ReadOptions &options, const WarningHandler &warn)
      : in(file, warn, skipper), draft(in, options) {}

  Model read() {
    readObjective();
    for (std::optional<Section> section; section != Section::End;) {
      const size_t start = in.nextOffset();
      if (const auto next = acceptSection()) {
        section = next;
        enter(*next, start);
      } else if (!section || in.accept(x3::eoi)) {
        in.failExpecting(section ? "'End'" : "'+', '-' or a section such as 'Subject To'");
      } else {
        readItem(*section);
      }
    }
    in.expect(x3::eoi, "nothing after 'End'");
    draft.warnOfCuts(cuts);
    if (constants.count > 0)
      in.warnAt(constants.firstOffset, "moved the constant on the left to the right-hand side",
                "solvers differ: HiGHS drops it, and Gurobi takes it for a variable");
    if (unusedWords.count > 0)
      in.warnAt(unusedWords.firstOffset, "took this word for a variable, which nothing uses",
                "if it starts a section, write 'Binaries', 'Generals' or 'Bounds'");
    return draft.finish();
  }

private:
  /// A keyword starts its line, and is not used as a name there.
  std::optional<Section> acceptSection(bool prefersName = false) {
    if (!in.isAtLineStart())
      return std::nullopt;
    const size_t start = in.offset();
    const auto word = +(x3::char_ - blank - '\n' - '\\' - ':');
    const std::string_view written = in.accept(word) ? in.token() : "";
    std::optional<LpKeyword> found;
    if (const std::string first = lowered(written); startsLpKeyword(first)) {
      if (!in.isAtLineStart() && in.accept(word))
        found = findLpKeyword(first + " " + lowered(in.token()));
      if (found && found->mayBeName && draft.has(in.token()))
        found.reset();
      const bool isOneWord = !found;
      if (isOneWord) {
        in.moveTo(start + first.size());
        found = findLpKeyword(first);
      }
      if (found && isOneWord && found->mayBeName && (prefersName || draft.has(written)))
        found.reset();
      // Some writers put a colon after a keyword that stands alone.
      if (found && found->section <= Section::Cuts &&
          (!isOneWord || (first.size() > 3 && !found->mayBeName)) &&
          in.accept(':' >> *blank >> '\n'))
        return found->section;
    }
    if (found) {
      const bool mayStartTerms =
          found->section <= Section::Cuts && !found->mayBeName && !draft.has(written);
      if ((!found->mayBeName && in.isAtLineStart()) ||
          !(in.accept(x3::lit(':') | comparison | '*' | '^') ||
            (!mayStartTerms && in.accept(sign))))
        return found->section;
    }
    in.moveTo(start);
    return std::nullopt;
  }

  /// `start` is where its keyword begins.
  void enter(Section section, size_t start) {
    const std::string_view word =
        std::string_view(in.file.text)
            .substr(start, in.file.text.find_first_of(" \t\n", start) - start);
    if (draft.has(word))
      in.warnAt(start, quote(word) + " is read as a keyword here, but is also a variable",
                "rename the variable");
    if (section == Section::Minimize || section == Section::Maximize)
      in.failAt(start, "this is a second objective", "a model has one");
    // Gurobi says how lazy they are.
    if (section == Section::LazyConstraints && !in.isAtLineStart())
      in.accept(+digit >> &lineEnd);
    if (section == Section::Scenario) {
      draft.warnOfScenarios(start);
      while (!in.accept(&(x3::no_case["end"] >> *skipper >> x3::eoi)) && !in.accept(x3::eoi))
        in.accept(restOfLine);
    }
    wasIndented = false;
  }

  void readObjective() {
    const size_t start = in.nextOffset();
    if (in.accept(x3::eoi))
      in.failExpecting("'Minimize' or 'Maximize'");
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
    if (in.accept(x3::no_case["multi-objective"] >> -x3::char_("sS") >> lineEnd))
      draft.refuseSeveralObjectives(draft.model.objectiveOrigin);
    in.accept(label);
    if (!isAtSection())
      draft.model.objective = readSum(true);
  }

  bool isAtSection() {
    const size_t start = in.nextOffset();
    const bool isThere = acceptSection(true).has_value();
    in.moveTo(start);
    return isThere;
  }

  void readItem(Section section) {
    const size_t start = in.nextOffset();
    if (section == Section::SemiContinuous)
      draft.refuseSemiContinuous(start);
    if (section == Section::PiecewiseLinear)
      draft.refuse(start, "piecewise-linear functions");
    if (section == Section::Generals || section == Section::Binaries)
      return readDeclaration(section == Section::Binaries);
    if (in.isAtLineStart() && in.accept(heading >> *(+blank >> heading) >> &lineEnd)) {
      const std::string_view words = in.token();
      if (!draft.has(nameIn(words)) && !lowered(words).ends_with("free") &&
          !in.accept(sign | comparison | ':' | '*' | '^'))
        failAsSection(words);
      in.moveTo(start);
    }
    if (section == Section::Bounds)
      return readBound();
    const std::string_view name =
        !in.accept(&sosMark) && in.accept(label) ? nameIn(in.token()) : "";
    if (in.accept(sosMark))
      return readSos(in.token().substr(0, 2), name);
    if (section == Section::Sos)
      in.failExpecting("a set such as 'name: S1:: x:1 y:2'");
    ++constraintCount;
    readConstraint(
        {.name = name.empty() ? "c" + std::to_string(constraintCount) : std::string(name),
         .origin = start},
        section);
  }

  [[noreturn]] void failAsSection(std::string_view words) const {
    in.failAt(in.offsetOf(words), quote(words) + " is no variable, and no section that qopt knows",
              "sections are such as 'Subject To', 'Bounds', 'Binaries', 'Generals' and 'SOS'");
  }

  /// In a list of names, only its look tells an unknown section from a variable that is not used.
  void readDeclaration(bool isBinary) {
    const bool startsLine = in.isAtLineStart();
    const size_t start = in.offset();
    const bool isIndented = start > 0 && in.file.text[start - 1] != '\n';
    if (in.accept(heading >> &(blank | lineEnd)) && !draft.has(in.token())) {
      if (startsLine && wasIndented && !isIndented)
        failAsSection(in.token());
      unusedWords.note(start);
    }
    in.moveTo(start);
    wasIndented = startsLine ? isIndented : wasIndented;
    MixedModel::Column &column = draft.columnOf(in.expect(identifier, "a variable"));
    (isBinary ? column.isBinary : column.isInteger) = true;
  }

  /// The weights only order the members, which does not matter where one may be chosen.
  void readSos(std::string_view type, std::string_view name) {
    MixedModel::Sos1 &set = draft.addSos(type, name);
    while (in.accept(identifier >> *blank >> ':' >> *blank >> -sign >> numeral >>
                     &(lineEnd | (+blank >> label))))
      set.members.push_back(draft.factorOf(nameIn(in.token())));
  }

  double readSigns() {
    double factor = 1;
    while (in.accept(sign))
      factor *= in.token() == "-" ? -1 : 1;
    return factor;
  }

  TermSum readSum(bool isObjective) {
    TermSum sum;
    do {
      const double factor = readSigns();
      if (!in.accept('[')) {
        sum.add(readTerm(factor));
        continue;
      }
      const size_t bracket = in.offset();
      TermSum inner;
      while (!in.accept(']')) {
        inner.add(readTerm(readSigns()));
        if (!in.accept(&(sign | ']')))
          in.failExpecting("'+', '-' or ']'");
      }
      const bool isHalved = in.accept('/');
      if (isHalved && in.expectReal(numeral, "2") != 2)
        in.fail("expected '/ 2'");
      if (isObjective && !isHalved && !std::exchange(hasWarnedOfBracket, true))
        in.warnAt(bracket, "this bracket has no '/ 2', and counts in full, as in Gurobi",
                  "CPLEX halves it; write '[ ... ] / 2' for one reading in every solver");
      sum.add(inner, isHalved ? factor / 2 : factor);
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

  using Condition = std::pair<Literal, MixedModel::Implication>;

  /// The `b = 1 ->` that opens an indicator constraint. CPLEX also has `<-` and `<->`.
  std::optional<Condition> acceptCondition() {
    using enum MixedModel::Implication;
    const auto arrow = x3::lit("->") | "<->" | "<-";
    if (!in.accept(&(-('+' >> *skipper) >> -('1' >> +blank) >> identifier >> *skipper >>
                     +x3::lit('=') >> *skipper >> -sign >> numeral >> *skipper >> arrow)))
      return std::nullopt;
    in.accept('+');
    in.accept('1');
    const uint32_t factor = draft.factorOf(in.expect(identifier, "a variable"));
    in.accept(+x3::lit('='));
    const bool value = in.expectInt(-sign >> numeral, "the indicator's value", 0, 1) == 1;
    const std::string_view written = in.expect(arrow, "'->'");
    return Condition{{factor, value}, written == "->" ? If : written == "<-" ? OnlyIf : Both};
  }

  void readConstraint(Constraint row, Section section) {
    const std::optional<Condition> condition = acceptCondition();
    if (section == Section::GeneralConstraints && !condition)
      draft.refuse(row.origin, "general constraints such as MAX, AND or PWL");
    std::vector<std::pair<Relation, double>> limits;
    if (const auto opening = acceptOpening())
      limits.push_back(*opening);
    if (!in.accept(&comparison))
      row.difference = readSum(false);
    if (row.difference.constant() != 0)
      constants.note(row.origin);
    if (const auto relation = acceptRelation()) {
      const size_t rightSide = in.nextOffset();
      // Xpress writes a set as a row.
      if (relation == Relation::Equal && !condition && in.accept(sosType >> &lineEnd) &&
          !draft.has(in.token())) {
        draft.addSos(in.token(), row.name).members = supportOf(row.difference);
        return;
      }
      in.moveTo(rightSide);
      limits.emplace_back(*relation, expectLimit());
    }
    if (limits.empty())
      in.failExpecting("'+', '-', '<=', '>=' or '='");
    if (in.accept(x3::lit("->")))
      in.failAt(row.origin, "expected a condition such as 'b = 1' before '->'");
    if (!in.isAtLineStart() && !in.accept(&(label | x3::eoi)))
      in.fail("expected the end of the line after the right-hand side",
              "variables belong on the left-hand side");
    if (section == Section::Cuts)
      return cuts.note(row.origin);
    if (condition && condition->second != MixedModel::Implication::If && limits.size() > 1)
      draft.refuse(row.origin, "ranges after '<-' or '<->'");
    for (const auto &[relation, limit] : limits) {
      if (condition)
        draft.addIndicator(row, relation, limit, condition->first, condition->second);
      else
        draft.addRow(row, relation, limit);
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
  Occurrences cuts;
  Occurrences constants;
  Occurrences unusedWords;
  bool wasIndented = false; ///< Of the last line in a list of names.
  bool hasWarnedOfBracket = false;
};

} // namespace

Model readLp(const SourceFile &file, const ReadOptions &options, const WarningHandler &warn) {
  return LpReader(file, options, warn).read();
}

} // namespace qopt
