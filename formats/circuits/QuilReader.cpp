#include "formats/circuits/CircuitReaders.h"
#include "formats/circuits/Tokens.h"

#include <algorithm>

namespace qopt::circuits {
namespace {

class QuilReader {
public:
  QuilReader(const SourceFile &file, const ParameterValues &values, const WarningHandler &warn)
      : builder(file, warn), values(values) {}

  ParsedCircuit read() {
    const std::string_view text = builder.file.text;
    for (size_t begin = 0, end = 0; begin < text.size(); begin = end + 1) {
      end = std::min(text.find_first_of("\n;#", begin), text.size());
      Tokens tokens(builder.file, begin, end);
      if (tokens.peek().kind != Token::Kind::End)
        instruction(tokens);
      if (text.substr(end).starts_with('#'))
        end = std::min(text.find('\n', end), text.size());
    }
    return builder.finish(0, bits);
  }

private:
  static uint32_t qubitIn(Tokens &tokens) {
    return tokens.expectInteger("a qubit", 0, qubitLimit - 1);
  }

  static uint32_t numberInBrackets(Tokens &tokens, uint32_t absent, int64_t most) {
    if (!tokens.accept("["))
      return absent;
    const int64_t number = tokens.expectInteger("a number", 0, most);
    tokens.expect("]");
    return number;
  }

  void instruction(Tokens &tokens) {
    const Token name = tokens.expect(Token::Kind::Name, "an instruction");
    builder.offset = name.offset;
    if (name.text == "PRAGMA") {
      if (!tokens.accept("INITIAL_REWIRING") && !tokens.accept("PRESERVE_BLOCK") &&
          !tokens.accept("END_PRESERVE_BLOCK"))
        tokens.fail(name, "qopt does not know what this pragma does to the circuit");
      return;
    }
    if (name.text == "DECLARE")
      declare(tokens);
    else if (name.text == "MEASURE")
      measure(tokens);
    else
      gate(name, tokens);
    tokens.expect(Token::Kind::End, "the end of the line");
  }

  void declare(Tokens &tokens) {
    const Token name = tokens.expect(Token::Kind::Name, "a name");
    if (parameters.contains(name.text) || registers.contains(name.text))
      tokens.fail(name, quote(name.text) + " is declared twice");
    if (tokens.accept("REAL")) {
      numberInBrackets(tokens, 1, 1);
      parameters[name.text] = builder.declareParameter(std::string(name.text), values);
      return;
    }
    tokens.expect("BIT");
    const uint32_t size = numberInBrackets(tokens, 1, qubitLimit - bits);
    registers[name.text] = {std::exchange(bits, bits + size), size};
  }

  void measure(Tokens &tokens) {
    const uint32_t qubit = qubitIn(tokens);
    const Token name = tokens.expect(Token::Kind::Name, "a memory of bits");
    if (!registers.contains(name.text))
      tokens.fail(name, quote(name.text) + " is not declared as BIT");
    const auto [first, size] = registers[name.text];
    builder.measure(qubit, first + numberInBrackets(tokens, 0, int64_t{size} - 1));
  }

  void gate(const Token &name, Tokens &tokens) {
    const auto info = std::ranges::find(allGates(), name.text,
                                        [](const GateInfo &each) { return each.spellings.quil; });
    if (info == allGates().end())
      tokens.fail(name, "qopt does not take " + quote(name.text) + " in Quil");
    synthesis::Gate gate{info->gate};
    if (info->hasAngle) {
      tokens.expect("(");
      const Expression angle = Expression::parse(tokens, "^");
      tokens.expect(")");
      if (const Token *unknown = angle.findUnknown({}, parameters))
        tokens.fail(*unknown, quote(unknown->text) + " is not declared as REAL");
      try {
        gate.angle = angle.evaluate({}, parameters);
      } catch (const Error &error) {
        builder.fail(error.diagnostic.message, error.diagnostic.help);
      }
    }
    gate.a = qubitIn(tokens);
    gate.b = gate.isPair() ? qubitIn(tokens) : 0;
    builder.add(gate);
  }

  CircuitBuilder builder;
  const ParameterValues &values;
  Expression::Names parameters;
  std::map<std::string_view, std::pair<uint32_t, uint32_t>> registers; ///< First bit, and size.
  uint32_t bits = 0;
};

} // namespace

ParsedCircuit readQuil(const SourceFile &file, const ParameterValues &values,
                       const WarningHandler &warn) {
  return QuilReader(file, values, warn).read();
}

} // namespace qopt::circuits
