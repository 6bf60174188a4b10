#include "core/Pauli.h"
#include "core/formats/Cursor.h"
#include "core/formats/Readers.h"

#include <algorithm>

namespace qopt {
namespace {

const auto space = x3::lit(' ') | '\t' | '\n';
const auto bareValue = +(x3::char_ - space - ',' - '}' - '"');
const auto quotedValue = +(x3::char_ - space - '"');
const auto spinIndex = +(x3::char_ - space - ',' - ')' - '"');

class HuboReader {
public:
  HuboReader(const SourceFile &file, const WarningHandler &warn) : in(file, warn, space) {}

  Model read() {
    Model model;
    size_t entries = 0;
    in.expect('{', "'{'");
    while (!in.accept('}')) {
      Term term;
      term.factors = readKey();
      in.expect(':', "':'");
      term.coefficient = readCoefficient();
      model.objective.add(std::move(term));
      ++entries;
      if (!in.accept(&x3::lit('}')))
        in.expect(',', "',' or '}'");
    }
    in.expect(x3::eoi, "the end of the file");

    for (int64_t spin = 0; spin < spinCount; ++spin)
      model.addVariable({"s[" + std::to_string(spin) + "]", VariableKind::Spin});
    if (squares.count > 0)
      in.warnAt(squares.firstOffset, "a spin occurs twice in one term, so s * s = 1 was "
                                     "applied in " +
                                         countOf(squares.count, "place"));
    if (const size_t merged = entries - model.objective.terms().size(); merged > 0)
      in.warnAt(0, "added up the coefficients of " + countOf(merged, "repeated term"));
    return model;
  }

private:
  Factors readKey() {
    in.expect('"' >> *space >> '(', R"key(a key such as "(0, 1)")key",
              "in hubo-json each key is a tuple of spin indices");
    const size_t key = in.offset();
    Factors factors;
    while (!in.accept(')')) {
      const int64_t spin = in.expectInt(spinIndex, "a spin index", 0, qubitLimit - 1);
      spinCount = std::max(spinCount, spin + 1);
      const uint32_t factor = variableFactor(VariableKind::Spin, spin);
      const auto place = std::lower_bound(factors.begin(), factors.end(), factor);
      if (place != factors.end() && *place == factor) {
        factors.erase(place);
        squares.note(key);
      } else {
        factors.insert(place, factor);
      }
      if (!in.accept(&x3::lit(')')))
        in.expect(',', "',' or ')'");
    }
    in.expect('"', "'\"' after the tuple");
    return factors;
  }

  double readCoefficient() {
    if (!in.accept('"'))
      return in.expectReal(bareValue, "a coefficient");
    const double value = in.expectReal(quotedValue, "a coefficient");
    in.expect('"', "'\"' after the coefficient");
    return value;
  }

  Cursor<decltype(space)> in;
  int64_t spinCount = 0;
  Occurrences squares;
};

} // namespace

Model readHuboJson(const SourceFile &file, const WarningHandler &warn) {
  return HuboReader(file, warn).read();
}

} // namespace qopt
