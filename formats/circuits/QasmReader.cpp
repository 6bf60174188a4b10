#include "core/Numbers.h"
#include "formats/circuits/CircuitReaders.h"
#include "formats/circuits/QasmGates.h"

#include <algorithm>
#include <numeric>

namespace qopt::circuits {
namespace {

using Kind = Token::Kind;
using Indices = std::vector<uint32_t>;

class QasmReader {
public:
  QasmReader(const SourceFile &file, const ParameterValues &values, const WarningHandler &warn)
      : tokens(file, 0, file.text.size()), builder(file, warn), values(values) {}

  ParsedCircuit read() {
    if (tokens.accept("OPENQASM")) {
      const Token version = tokens.expect(Kind::Number, "a version");
      gates.isVersion3 = version.text.starts_with('3');
      if (!gates.isVersion3 && !version.text.starts_with('2'))
        tokens.fail(version, "qopt reads OpenQASM 2 and 3");
      tokens.expect(";");
    }
    while (tokens.peek().kind != Kind::End)
      statement();
    if (openBoxes > 0)
      tokens.failExpecting("'}'");
    return builder.finish(quantum.size, classical.size);
  }

private:
  struct Registers {
    std::map<std::string_view, std::pair<uint32_t, uint32_t>> firstAndSize;
    uint32_t size = 0;
  };

  void statement() {
    const Token first = tokens.peek();
    builder.offset = first.offset;
    refuseUnsupported(first);
    if (first.kind == Kind::Pragma) {
      if (tokens.take().text.find("braket verbatim") == std::string_view::npos)
        tokens.fail(first, "qopt does not know what this pragma does to the circuit");
    } else if (tokens.accept("gate")) {
      gates.define(tokens);
    } else if (gates.isVersion3 && tokens.accept("box")) {
      tokens.expect("{");
      ++openBoxes;
    } else if (openBoxes > 0 && tokens.accept("}")) {
      --openBoxes;
    } else {
      if (!declaration())
        operation();
      tokens.expect(";");
    }
  }

  void refuseUnsupported(const Token &first) const {
    static const std::set<std::string_view> controlFlow{"if", "for", "while", "switch"};
    static const std::set<std::string_view> others{
        "def",   "defcal",   "defcalgrammar", "cal",     "extern", "opaque",
        "let",   "output",   "array",         "bool",    "int",    "uint",
        "float", "duration", "angle",         "stretch", "complex"};
    if (!gates.isVersion3 && first.text != "if" && first.text != "opaque")
      return;
    if (controlFlow.contains(first.text))
      tokens.fail(first, "qopt does not take circuits with " + quote(first.text),
                  "it takes gates and final measurements; unroll loops before exporting");
    if (others.contains(first.text))
      tokens.fail(first, "qopt does not take " + quote(first.text) + " in a circuit",
                  "it takes registers, inputs, constants, gates and final measurements");
  }

  bool declaration() {
    const auto accept3 = [&](std::string_view word) {
      return gates.isVersion3 && tokens.accept(word);
    };
    if (tokens.accept("include"))
      include();
    else if (tokens.accept("qreg"))
      declare(quantum, false);
    else if (tokens.accept("creg"))
      declare(classical, false);
    else if (accept3("qubit"))
      declare(quantum, true);
    else if (accept3("bit"))
      declareBits();
    else if (accept3("input"))
      declareNumber(true);
    else if (accept3("const"))
      declareNumber(false);
    else
      return false;
    return true;
  }

  void include() {
    static const std::set<std::string_view> known{"stdgates.inc", "qelib1.inc", "hqslib1.inc",
                                                  "hqslib1_dev.inc"};
    const Token name = tokens.expect(Kind::Text, "a file's name");
    if (!known.contains(name.text.substr(1, name.text.size() - 2)))
      tokens.fail(name, "qopt knows only the includes stdgates.inc, qelib1.inc and hqslib1.inc",
                  "paste this file's gates into the circuit");
  }

  Token newName(const std::string &what) {
    const Token name = tokens.expect(Kind::Name, what);
    if (quantum.firstAndSize.contains(name.text) || classical.firstAndSize.contains(name.text) ||
        globals.contains(name.text))
      tokens.fail(name, quote(name.text) + " is declared twice");
    return name;
  }

  std::optional<uint32_t> sizeInBrackets() {
    if (!tokens.accept("["))
      return std::nullopt;
    const int64_t size = tokens.expectInteger("a size", 0, qubitLimit);
    tokens.expect("]");
    return size;
  }

  Indices declare(Registers &registers, bool isSizeFirst) {
    std::optional<uint32_t> size = isSizeFirst ? sizeInBrackets() : std::nullopt;
    const Token name = newName("a register's name");
    size = isSizeFirst ? size : sizeInBrackets();
    if (&registers == &quantum && hasPhysical)
      tokens.fail(name, "a circuit has either registers of qubits or physical ones such as $0");
    Indices indices(size.value_or(1));
    std::iota(indices.begin(), indices.end(), registers.size);
    registers.firstAndSize[name.text] = {registers.size, indices.size()};
    if ((registers.size += indices.size()) > qubitLimit)
      tokens.fail(name, "a circuit may have at most " + countOf(qubitLimit, "qubit") + " and bits");
    return indices;
  }

  void declareBits() {
    const Indices bits = declare(classical, true);
    if (tokens.accept("=")) {
      tokens.expect("measure");
      measure(qubitOperand(), bits);
    }
  }

  void declareNumber(bool isInput) {
    if (!tokens.accept("float") && !tokens.accept("angle"))
      tokens.failExpecting("'float' or 'angle'");
    sizeInBrackets();
    const Token name = newName("a name");
    if (isInput) {
      globals[name.text] = builder.declareParameter(std::string(name.text), values);
      return;
    }
    tokens.expect("=");
    const Expression value = gates.parseAngle(tokens);
    try {
      globals.emplace(name.text, value.evaluate({}, globals));
    } catch (const Error &error) {
      tokens.fail(name, error.diagnostic.message, error.diagnostic.help);
    }
  }

  /// A register, one of its elements, or a range of them with both ends.
  Indices operand(const Registers &registers, const std::string &what) {
    const Token name = tokens.expect(Kind::Name, what);
    const auto found = registers.firstAndSize.find(name.text);
    if (found == registers.firstAndSize.end())
      tokens.fail(name, "expected " + what + ", but " + quote(name.text) + " is none");
    const int64_t size = found->second.second;
    const auto index = [&] {
      const int64_t given =
          tokens.expectInteger("an index", gates.isVersion3 ? -size : 0, size - 1);
      return given < 0 ? given + size : given;
    };
    int64_t first = 0;
    int64_t last = size - 1;
    if (tokens.accept("[")) {
      last = first = index();
      if (tokens.accept(":"))
        last = index();
      tokens.expect("]");
    }
    Indices indices(std::max<int64_t>(last + 1 - first, 0));
    std::iota(indices.begin(), indices.end(), found->second.first + first);
    return indices;
  }

  Indices qubitOperand() {
    if (tokens.peek().kind != Kind::Physical)
      return operand(quantum, "a qubit");
    const Token name = tokens.take();
    const int64_t id = parseInt(name.text.substr(1)).value_or(qubitLimit);
    if (quantum.size > 0)
      tokens.fail(name, "a circuit has either registers of qubits or physical ones such as $0");
    if (id >= qubitLimit)
      tokens.fail(name, "expected a physical qubit from $0 to $" + std::to_string(qubitLimit - 1));
    hasPhysical = true;
    return {static_cast<uint32_t>(id)};
  }

  std::vector<Indices> qubitOperands() {
    std::vector<Indices> operands;
    if (tokens.peek().text != ";")
      do
        operands.push_back(qubitOperand());
      while (tokens.accept(","));
    return operands;
  }

  void measure(const Indices &qubits, const Indices &bits) {
    if (qubits.size() != bits.size())
      builder.fail("this measures " + countOf(qubits.size(), "qubit") + " into " +
                   countOf(bits.size(), "bit"));
    for (size_t index = 0; index < bits.size(); ++index)
      builder.measure(qubits[index], bits[index]);
  }

  void operation() {
    if (tokens.accept("barrier")) {
      qubitOperands();
    } else if (gates.isVersion3 && tokens.accept("delay")) {
      delay();
    } else if (tokens.accept("reset")) {
      for (const uint32_t qubit : qubitOperand())
        builder.reset(qubit);
    } else if (tokens.accept("measure")) {
      const Indices qubits = qubitOperand();
      tokens.expect("->");
      measure(qubits, operand(classical, "a bit"));
    } else if (classical.firstAndSize.contains(tokens.peek().text) && gates.isVersion3) {
      const Indices bits = operand(classical, "a bit");
      tokens.expect("=");
      tokens.expect("measure");
      measure(qubitOperand(), bits);
    } else {
      gate();
    }
  }

  void delay() {
    if (!std::exchange(hasWarnedOfDelay, true))
      builder.warnOf("delays are left out");
    for (tokens.expect("["); !tokens.accept("]");)
      if (tokens.take().kind == Kind::End)
        tokens.failExpecting("']'");
    qubitOperands();
  }

  /// A register among the operands repeats the gate for each of its qubits.
  void gate() {
    const QasmGates::Call call = gates.parseCall(tokens);
    builder.offset = call.name.offset;
    const std::vector<Indices> operands = qubitOperands();
    if (operands.size() != call.qubitCount)
      builder.fail("this takes " + countOf(call.qubitCount, "qubit") + ", but has " +
                   std::to_string(operands.size()));
    size_t repeats = 1;
    for (const Indices &qubits : operands) {
      if (qubits.size() != 1 && repeats != 1 && qubits.size() != repeats)
        builder.fail("these registers differ in size");
      repeats = qubits.size() == 1 ? repeats : qubits.size();
    }
    for (size_t repeat = 0; repeat < repeats; ++repeat) {
      Indices qubits;
      for (const Indices &each : operands)
        qubits.push_back(each[each.size() == 1 ? 0 : repeat]);
      if (std::set(qubits.begin(), qubits.end()).size() != qubits.size())
        builder.fail("this gate names one qubit twice");
      gates.apply(call, qubits);
    }
  }

  Tokens tokens;
  CircuitBuilder builder;
  const ParameterValues &values;
  Expression::Names globals;
  QasmGates gates{builder, globals};
  Registers quantum;
  Registers classical;
  size_t openBoxes = 0;
  bool hasPhysical = false;
  bool hasWarnedOfDelay = false;
};

} // namespace

ParsedCircuit readQasm(const SourceFile &file, const ParameterValues &values,
                       const WarningHandler &warn) {
  return QasmReader(file, values, warn).read();
}

} // namespace qopt::circuits
