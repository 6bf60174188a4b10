#include "core/Pauli.h"
#include "core/Polling.h"
#include "formats/Cursor.h"
#include "formats/Polynomials.h"
#include "formats/Readers.h"

#include <algorithm>

namespace qopt {
namespace {

const auto space = x3::lit(' ') | '\t' | '\n';
const auto bareValue = +(x3::char_ - space - ',' - '}' - '"');
const auto quotedValue = +(x3::char_ - space - '"');
const auto spinIndex = +(x3::char_ - space - ',' - ')' - '"');

class HuboReader {
public:
  HuboReader(const SourceFile &file, const ReadOptions &options, const WarningHandler &warn)
      : in(file, warn, space), kind(options.variables.value_or(VariableKind::Spin)),
        isKindGiven(options.variables.has_value()) {}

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

    for (int64_t spin = 0; spin < spinCount; ++spin) {
      Polling::poll();
      model.addVariable({indexedName(kind, spin), kind});
    }
    if (squares.count > 0 && !isKindGiven)
      in.warnAt(squares.firstOffset,
                "this looks like a QUBO, as a variable occurs twice in one term, but is read over "
                "spins, so s * s = 1 was applied in " +
                    countOf(squares.count, "place"),
                "give --variables binary for a QUBO, or --variables spin to read (i, i) as the "
                "field of spin i");
    if (fields.count > 0)
      in.warnAt(fields.firstOffset, "a key (i, i) is read as the field of spin i");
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
    size_t indices = 0;
    int64_t spin = 0;
    for (; !in.accept(')'); ++indices) {
      spin = in.expectInt(spinIndex, "a spin index", 0, qubitLimit - 1);
      spinCount = std::max(spinCount, spin + 1);
      const uint32_t factor = variableFactor(kind, spin);
      const auto place = std::lower_bound(factors.begin(), factors.end(), factor);
      if (place == factors.end() || *place != factor) {
        factors.insert(place, factor);
      } else if (kind == VariableKind::Spin) {
        factors.erase(place);
        squares.note(key);
      }
      if (!in.accept(&x3::lit(')')))
        in.expect(',', "',' or ')'");
    }
    in.expect('"', "'\"' after the tuple");
    if (isKindGiven && indices == 2 && factors.empty()) {
      factors.push_back(variableFactor(kind, spin));
      fields.note(key);
    }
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
  const VariableKind kind;
  const bool isKindGiven;
  int64_t spinCount = 0;
  Occurrences squares;
  Occurrences fields;
};

} // namespace

Model readHuboJson(const SourceFile &file, const ReadOptions &options, const WarningHandler &warn) {
  return HuboReader(file, options, warn).read();
}

} // namespace qopt
