#include "formats/circuits/QasmGates.h"

#include "core/Polling.h"
#include "core/RotationLimit.h"

#include <algorithm>

namespace qopt::circuits {
namespace {

using synthesis::pi;

/// The gates beyond the table that stdgates.inc, Qiskit's qelib1.inc, Quantinuum's hqslib1.inc and
/// Braket offer. Their global phases are Qiskit's, which shows under `ctrl`.
const SourceFile standardGates{"<standard gates>", R"(
gate U(a, b, c) q { gphase((b + c) / 2); rz(c) q; ry(a) q; rz(b) q; }
gate u(a, b, c) q { U(a, b, c) q; }
gate u3(a, b, c) q { U(a, b, c) q; }
gate u2(b, c) q { U(pi / 2, b, c) q; }
gate p(c) q { gphase(c / 2); rz(c) q; }
gate u1(c) q { p(c) q; }
gate phase(c) q { p(c) q; }
gate phaseshift(c) q { p(c) q; }
gate id q { rz(0) q; }
gate i q { id q; }
gate u0(c) q { id q; }
gate sxdg q { h q; sdg q; h q; }
gate vi q { sxdg q; }
gate gpi(b) q { gphase(pi / 2); r(pi, b) q; }
gate gpi2(b) q { r(pi / 2, b) q; }
gate CX a, b { cx a, b; }
gate ch a, b { ry(pi / 4) b; cx a, b; ry(-pi / 4) b; }
gate crx(c) a, b { ctrl @ rx(c) a, b; }
gate cry(c) a, b { ctrl @ ry(c) a, b; }
gate crz(c) a, b { ctrl @ rz(c) a, b; }
gate cp(c) a, b { ctrl @ p(c) a, b; }
gate cu1(c) a, b { cp(c) a, b; }
gate cphase(c) a, b { cp(c) a, b; }
gate cphaseshift(c) a, b { cp(c) a, b; }
gate cs a, b { ctrl @ s a, b; }
gate csdg a, b { ctrl @ sdg a, b; }
gate csx a, b { ctrl @ sx a, b; }
gate cu3(l, m, n) a, b { ctrl @ U(l, m, n) a, b; }
gate cu(l, m, n, g) a, b { p(g) a; cu3(l, m, n) a, b; }
gate ZZ a, b { rzz(pi / 2) a, b; }
gate ccx a, b, c { ctrl @ cx a, b, c; }
gate ccnot a, b, c { ccx a, b, c; }
gate cswap a, b, c { cx c, b; ccx a, b, c; cx c, b; }
gate c3x a, b, c, d { ctrl(2) @ cx a, b, c, d; }
gate c4x a, b, c, d, e { ctrl(3) @ cx a, b, c, d, e; }
gate c3sqrtx a, b, c, d { ctrl(3) @ sx a, b, c, d; }
gate rccx a, b, c { h c; t c; cx b, c; tdg c; cx a, c; t c; cx b, c; tdg c; h c; }
gate rc3x a, b, c, d {
  h d; t d; cx c, d; tdg d; h d;
  cx a, d; t d; cx b, d; tdg d; cx a, d; t d; cx b, d; tdg d;
  h d; t d; cx c, d; tdg d; h d;
}
)"};

std::vector<Token> namesUntil(Tokens &tokens, std::string_view end, const std::string &what) {
  std::vector<Token> names;
  std::set<std::string_view> seen;
  while (!tokens.accept(end)) {
    if (!names.empty())
      tokens.expect(",");
    names.push_back(tokens.expect(Token::Kind::Name, what));
    if (!seen.insert(names.back().text).second)
      tokens.fail(names.back(), quote(names.back().text) + " is named twice");
  }
  return names;
}

} // namespace

/// One statement as Clifford gates and rotations. A rotation about no qubit is a global phase.
class QasmGates::Expansion {
public:
  using Operations = std::vector<std::variant<Rotation, synthesis::Gate>>;

  explicit Expansion(QasmGates &owner) : owner(owner) {}

  Operations of(const Call &call, const Expression::Names &own, std::span<const uint32_t> qubits) {
    // Definitions that each use the last one twice grow exponentially, even if they are empty.
    requireRoom(++owner.callsExpanded / 10);
    Polling::poll();
    std::vector<Angle> angles;
    for (const Expression &angle : call.angles)
      angles.push_back(angle.evaluate(own, owner.globals));
    size_t controls = call.qubitCount - call.gate->qubits;
    Operations operations = plain(*call.gate, angles, qubits.subspan(controls));
    for (auto modifier = call.modifiers.rbegin(); modifier != call.modifiers.rend(); ++modifier) {
      if (modifier->name == "inv" || modifier->name == "pow")
        operations = raised(operations, modifier->name == "inv" ? -1 : modifier->amount);
      else
        for (int64_t count = 0; count < modifier->amount; ++count)
          operations = controlled(operations, qubits[--controls], modifier->name == "ctrl");
    }
    return operations;
  }

private:
  static void requireRoom(uint64_t size) {
    if (size > mostRotations)
      throw Error("this expands to more than the limit of " + countOf(mostRotations, "gate"));
  }

  Operations plain(const Definition &gate, std::span<const Angle> angles,
                   std::span<const uint32_t> qubits) {
    if (gate.qubits == 0)
      return {Rotation{{}, -2 * angles[0]}};
    if (gate.kind && angles.size() > 1) {
      // The axis of `r` may be a parameter, which a gate's own axis cannot.
      const auto about = [&](Pauli letter, const Angle &angle) {
        return Rotation{{pauliFactor(letter, qubits[0])}, angle};
      };
      return {about(Pauli::Z, -1 * angles[1]), about(Pauli::X, angles[0]),
              about(Pauli::Z, angles[1])};
    }
    if (gate.kind)
      return {synthesis::Gate{*gate.kind, qubits.front(), qubits.size() > 1 ? qubits[1] : 0,
                              angles.empty() ? 0 : angles[0]}};
    Expression::Names own;
    for (size_t index = 0; index < angles.size(); ++index)
      own.emplace(gate.parameters[index], angles[index]);
    Operations operations;
    for (const Call &call : gate.body) {
      std::vector<uint32_t> inner;
      for (const uint32_t position : call.qubits)
        inner.push_back(qubits[position]);
      std::ranges::move(of(call, own, inner), std::back_inserter(operations));
      requireRoom(operations.size());
    }
    return operations;
  }

  /// Exactly, with the global phase.
  static std::vector<Rotation> rotationsIn(const std::variant<Rotation, synthesis::Gate> &step) {
    const auto *gate = std::get_if<synthesis::Gate>(&step);
    if (!gate)
      return {std::get<Rotation>(step)};
    std::vector<Rotation> rotations = gate->pauliForm();
    rotations.push_back({{}, -2 * pi * infoOf(gate->kind).phase});
    return rotations;
  }

  static Operations raised(const Operations &base, int64_t exponent) {
    requireRoom(base.size() * std::abs(exponent));
    Operations once = exponent < 0 ? Operations() : base;
    for (auto step = base.rbegin(); exponent < 0 && step != base.rend(); ++step) {
      if (const auto *gate = std::get_if<synthesis::Gate>(&*step);
          gate && infoOf(gate->kind).inverse) {
        once.emplace_back(
            synthesis::Gate{*infoOf(gate->kind).inverse, gate->a, gate->b, -1 * gate->angle});
        continue;
      }
      const std::vector<Rotation> rotations = rotationsIn(*step);
      for (auto rotation = rotations.rbegin(); rotation != rotations.rend(); ++rotation)
        once.emplace_back(Rotation{rotation->string, -1 * rotation->angle});
    }
    Operations all;
    for (int64_t count = 0; count < std::abs(exponent); ++count)
      all.insert(all.end(), once.begin(), once.end());
    return all;
  }

  /// The control is the projector (1 - Z) / 2, or (1 + Z) / 2 if it acts on 0.
  static Operations controlled(const Operations &base, uint32_t control, bool actsOnOne) {
    Operations operations;
    for (const auto &step : base) {
      for (auto &[string, angle] : rotationsIn(step)) {
        if (angle == Angle(0))
          continue;
        operations.emplace_back(Rotation{string, 0.5 * angle});
        const uint32_t factor = pauliFactor(Pauli::Z, control);
        string.insert(std::lower_bound(string.begin(), string.end(), factor), factor);
        operations.emplace_back(Rotation{string, (actsOnOne ? -0.5 : 0.5) * angle});
      }
      requireRoom(operations.size());
    }
    return operations;
  }

  QasmGates &owner;
};

QasmGates::QasmGates(CircuitBuilder &builder, const Expression::Names &globals)
    : builder(builder), globals(globals) {
  byName["gphase"] = &definitions.emplace_back(Definition{0, {"angle"}});
  for (const GateInfo &info : allGates()) {
    if (!info.isUnitary())
      continue;
    Definition &gate = definitions.emplace_back(Definition{info.qubits, {}, info.gate});
    gate.parameters.resize(info.hasAngle + (info.gate == GateKind::R));
    for (const std::string_view name :
         {info.name, info.spellings.braket, info.spellings.quantinuum})
      byName[name] = &gate;
  }
  for (Tokens tokens(standardGates, 0, standardGates.text.size()); tokens.accept("gate");)
    define(tokens);
  definedInFile.clear();
}

Expression QasmGates::parseAngle(Tokens &tokens, const Expression::Names &own) {
  Expression angle = Expression::parse(tokens, isVersion3 ? "**" : "^");
  if (const Token *unknown = angle.findUnknown(own, globals))
    tokens.fail(*unknown, quote(unknown->text) + " is no parameter or constant");
  if (const Token *division = angle.findIntegerDivision();
      division && isVersion3 && !std::exchange(hasWarnedOfDivision, true)) {
    builder.offset = division->offset;
    builder.warnOf("qopt divides these integers as reals, though OpenQASM 3 would round",
                   "write 1.0/2 to get one half from every tool");
  }
  return angle;
}

QasmGates::Call QasmGates::parseCall(Tokens &tokens, const Expression::Names &own) {
  constexpr int64_t mostControls = 20;
  constexpr int64_t highestPower = 1'000'000;
  Call call;
  for (;;) {
    call.name = tokens.expect(Token::Kind::Name, "a statement");
    const std::string_view word = call.name.text;
    const bool isControl = word == "ctrl" || word == "negctrl";
    if (!isVersion3 || (!isControl && word != "inv" && word != "pow"))
      break;
    Modifier &modifier = call.modifiers.emplace_back(Modifier{word});
    if (word != "inv" && tokens.accept("(")) {
      modifier.amount = isControl
                            ? tokens.expectInteger("a number of controls", 1, mostControls)
                            : tokens.expectInteger("a whole power", -highestPower, highestPower);
      tokens.expect(")");
    }
    tokens.expect("@");
    call.qubitCount += isControl ? modifier.amount : 0;
  }
  const auto found = byName.find(call.name.text);
  if (found == byName.end())
    tokens.fail(call.name, "there is no gate " + quote(call.name.text),
                "define it with 'gate' before its first use");
  call.gate = found->second;
  call.qubitCount += call.gate->qubits;
  if (tokens.accept("("))
    while (!tokens.accept(")")) {
      if (!call.angles.empty())
        tokens.expect(",");
      call.angles.push_back(parseAngle(tokens, own));
    }
  if (call.angles.size() != call.gate->parameters.size())
    tokens.fail(call.name, quote(call.name.text) + " takes " +
                               countOf(call.gate->parameters.size(), "angle") + ", but has " +
                               std::to_string(call.angles.size()));
  return call;
}

void QasmGates::define(Tokens &tokens) {
  constexpr unsigned deepest = 200;
  const Token name = tokens.expect(Token::Kind::Name, "a gate's name");
  if (!definedInFile.insert(name.text).second)
    tokens.fail(name, "the gate " + quote(name.text) + " is defined twice");
  Definition gate;
  Expression::Names own;
  if (tokens.accept("("))
    for (const Token &parameter : namesUntil(tokens, ")", "a parameter"))
      own[gate.parameters.emplace_back(parameter.text)];
  const std::vector<Token> qubits = namesUntil(tokens, "{", "a qubit");
  if ((gate.qubits = qubits.size()) == 0)
    tokens.fail(name, "a gate needs at least one qubit");
  while (!tokens.accept("}")) {
    if (tokens.accept("barrier")) {
      namesUntil(tokens, ";", "a qubit");
      continue;
    }
    Call &call = gate.body.emplace_back(parseCall(tokens, own));
    for (const Token &qubit : namesUntil(tokens, ";", "a qubit")) {
      call.qubits.push_back(std::ranges::find(qubits, qubit.text, &Token::text) - qubits.begin());
      if (call.qubits.back() == qubits.size())
        tokens.fail(qubit, quote(qubit.text) + " is not among this gate's qubits");
    }
    if (call.qubits.size() != call.qubitCount)
      tokens.fail(call.name, "this takes " + countOf(call.qubitCount, "qubit"));
    if ((gate.depth = std::max(gate.depth, call.gate->depth + 1)) > deepest)
      tokens.fail(call.name, "gates are nested more than " + std::to_string(deepest) + " deep");
  }
  byName[name.text] = &definitions.emplace_back(std::move(gate));
}

void QasmGates::apply(const Call &call, std::span<const uint32_t> qubits) {
  Expansion::Operations operations;
  try {
    operations = Expansion(*this).of(call, {}, qubits);
  } catch (const Error &error) {
    builder.fail(error.diagnostic.message, error.diagnostic.help);
  }
  ParsedCircuit::Statement statement{.qubits = {qubits.begin(), qubits.end()}};
  for (const auto &[name, amount] : call.modifiers)
    statement.name +=
        std::string(name) + (amount == 1 ? "" : "(" + std::to_string(amount) + ")") + " @ ";
  statement.name +=
      call.gate->kind && call.modifiers.empty() ? infoOf(*call.gate->kind).name : call.name.text;
  for (const Expression &angle : call.angles)
    statement.angles.push_back(angle.evaluate({}, globals));
  if (!qubits.empty())
    builder.note(std::move(statement));
  for (auto &operation : operations)
    std::visit([&](auto &known) { builder.addPiece(std::move(known)); }, operation);
}

} // namespace qopt::circuits
