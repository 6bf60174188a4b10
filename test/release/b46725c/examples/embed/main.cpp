// Builds a knapsack in C++, and solves it at several depths with one compiled program.

#include <qopt/qopt.h>

#include <iostream>

int main() {
  qopt::Model knapsack;
  const qopt::Expression tent = knapsack.binary("tent");
  const qopt::Expression stove = knapsack.binary("stove");
  const qopt::Expression water = knapsack.integer("water", 0, 3);
  knapsack.maximize(9 * tent + 4 * stove + 3 * water);
  knapsack.require(5 * tent + 3 * stove + 2 * water <= 9, "weight");

  const auto program = qopt::Program::fromSource(R"(
    import std.qaoa
    input P: model
    input depth: int
    input tell: fn(string)
    tell("training " + str(depth) + " layers on " + str(P.hamiltonian.size) + " qubits")
    solve P with qaoa(p = depth)
  )");
  const qopt::Value::Function tell = [](const qopt::Value::List &arguments) {
    std::cout << arguments[0].text() << '\n';
    return qopt::Value();
  };
  for (const int depth : {2, 4}) {
    const qopt::Result result =
        program.run({{"P", knapsack}, {"depth", depth}, {"tell", tell}}, {{{"seed", 1}}});
    for (const qopt::Diagnostic &diagnostic : result.diagnostics)
      std::cerr << diagnostic.text;
    if (!result.ok())
      return 1;
    std::cout << "objective " << result.objective.value_or(0) << '\n';
  }
}
