#include "core/Pauli.h"
#include "formats/Cursor.h"
#include "formats/Readers.h"

#include <cmath>

namespace qopt {
namespace {

const auto restOfLine = *(x3::char_ - '\n');
const auto blank = x3::lit(' ') | '\t';
const auto skipper = blank | '\n' | ('*' >> restOfLine);
const auto digit = x3::char_('0', '9');
const auto word = +(x3::char_ - blank - '\n' - ';');
const auto number = -x3::char_("+-") >> (digit | '.') >> *(digit | x3::char_(".,eE"));
const auto variableMark = x3::char_("xX") >> &digit;

class OpbReader {
public:
  OpbReader(const SourceFile &file, const WarningHandler &warn) : in(file, warn, skipper) {}

  Model read() {
    const auto declaredVariables = declared("#variable=", qubitLimit);
    const auto declaredConstraints = declared("#constraint=", INT32_MAX);
    const double scale = commented("obj. scale").value_or(1);
    const double offset = commented("obj. offset").value_or(0);
    first = hasVariableZero() ? 0 : 1;
    limit = declaredVariables ? declaredVariables->second : qubitLimit;
    if (in.accept(+(x3::char_ - x3::char_("\n;:=")) >> '\n' >>
                  &(*skipper >> (x3::char_("mM") | number))) &&
        in.token().find_first_of("0123456789+-") > 0)
      in.warnOfTitle(in.offset(), 1);
    else
      in.moveTo(0);

    model.objectiveOrigin = in.nextOffset();
    if (in.accept(+x3::char_("a-zA-Z") >> *blank >> ':')) {
      const std::string sense = lowered(in.token().substr(0, 3));
      if (sense != "min" && sense != "max")
        in.fail("expected 'min:' or a constraint", "soft constraints (WBO) are not read");
      model.sense = sense == "min" ? Sense::Minimize : Sense::Maximize;
      model.objective = readSum();
      in.expect(';', "a term such as '+2 x1', or ';'");
    }
    while (!in.accept(x3::eoi))
      readConstraint();
    if (largest < first && !declaredConstraints)
      in.failAt(0, "this file holds no objective and no constraint", "check that it is complete");
    if (declaredConstraints)
      in.requireCount(declaredConstraints->first, declaredConstraints->second,
                      model.constraints.size(), "constraint");
    const int64_t last = std::max(largest, declaredVariables ? first + limit - 1 : 0);
    for (int64_t index = first; index <= last; ++index)
      model.addVariable({"x" + std::to_string(index)});
    // SCIP makes the coefficients whole, and writes a maximum with a negative scale.
    model.objective.add({{}, offset});
    if (const double divisor = std::round(1 / scale);
        std::isfinite(divisor) && 1 / divisor == scale)
      model.objective.divide(divisor);
    else
      model.objective.scale(scale);
    if (scale < 0)
      model.sense = model.sense == Sense::Minimize ? Sense::Maximize : Sense::Minimize;
    return std::move(model);
  }

private:
  /// The place and value of a count in the opening comment.
  std::optional<std::pair<size_t, int64_t>> declared(std::string_view key, int64_t most) {
    constexpr size_t headerBytes = 1000;
    const size_t place = lowered(std::string_view(in.file.text).substr(0, headerBytes)).find(key);
    if (place == std::string::npos)
      return std::nullopt;
    in.moveTo(place + key.size());
    const int64_t count = in.expectInt(word, "a count", 0, most);
    in.moveTo(0);
    return std::pair(place, count);
  }

  /// The number in one of SCIP's opening comments, such as "* Obj. scale : 0.5".
  std::optional<double> commented(const char *key) {
    in.moveTo(0);
    const std::string header = lowered(std::string_view(in.file.text).substr(0, in.nextOffset()));
    const size_t place = header.find(key);
    std::optional<double> value;
    if (place != std::string::npos) {
      in.moveTo(place + std::string_view(key).size());
      if (in.accept(':'))
        value = in.expectReal(word, "a number");
      if (value == 0 && std::string_view(key).ends_with("scale"))
        in.fail("the objective's scale cannot be 0");
    }
    in.moveTo(0);
    return value;
  }

  bool hasVariableZero() {
    const auto zero = variableMark >> +x3::lit('0') >> !digit;
    bool isThere = false;
    while (!isThere && !in.accept(x3::eoi)) {
      isThere = in.accept(zero);
      in.accept(x3::char_ >> *(x3::char_ - x3::char_("xX*\n")));
    }
    in.moveTo(0);
    return isThere;
  }

  TermSum readSum() {
    TermSum sum;
    while (in.accept(number)) {
      TermSum product({{}, in.realOf(in.token(), "a coefficient")});
      if (!in.accept(&(-x3::lit('~') >> variableMark)))
        in.failExpecting("a literal such as x1 or ~x1");
      while (in.accept(-x3::lit('~') >> variableMark)) {
        const bool isPlain = in.token().front() != '~';
        const int64_t index = in.expectInt(+digit, "a variable's number", first, limit);
        largest = std::max(largest, index);
        product = multiplyPolynomials(
            product,
            Literal{variableFactor(VariableKind::Binary, index - first), isPlain}.indicator());
      }
      sum.add(product);
    }
    return sum;
  }

  void readConstraint() {
    Constraint constraint{.name =
                              "constraint[" + std::to_string(model.constraints.size() + 1) + "]",
                          .origin = in.nextOffset()};
    constraint.difference = readSum();
    const char sign = in.expect(-x3::char_("<>") >> '=',
                                "a term such as '+2 x1' with a finite coefficient, or '>=' or '='")
                          .front();
    constraint.relation = sign == '<'   ? Relation::LessEqual
                          : sign == '>' ? Relation::GreaterEqual
                                        : Relation::Equal;
    constraint.difference.add({{}, -in.expectReal(word, "the right-hand side")});
    constraint.difference.removeZeros();
    in.expect(';', "';'");
    model.constraints.push_back(std::move(constraint));
  }

  Cursor<decltype(skipper)> in;
  Model model;
  int64_t limit = 0;
  int64_t first = 1; ///< SCIP counts variables from 0.
  int64_t largest = -1;
};

} // namespace

Model readOpb(const SourceFile &file, const WarningHandler &warn) {
  return OpbReader(file, warn).read();
}

} // namespace qopt
