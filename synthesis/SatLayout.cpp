#include "synthesis/SwapLayers.h"

#include "core/Polling.h"

#include <cadical.hpp>

namespace qopt::synthesis {
namespace {

/// CaDiCaL cannot be left by an exception, so a cancellation waits here until it has returned.
struct Watcher : CaDiCaL::Terminator {
  bool terminate() override {
    try {
      Polling::poll();
    } catch (...) {
      cancellation = std::current_exception();
    }
    return cancellation != nullptr;
  }

  std::exception_ptr cancellation;
};

} // namespace

std::optional<Placement> solveLayout(uint32_t qubits, std::span<const Coupling> couplings,
                                     uint32_t layers) {
  // A limit on conflicts, unlike one on time, gives the same answer on every machine.
  constexpr int conflictBudget = 10'000;
  constexpr int satisfiable = 10;
  // The formula grows at least as the cube of the qubits, so this bounds its memory.
  constexpr double mostLiterals = 5e7;
  if (static_cast<double>(couplings.size() + 3 * qubits) * qubits * qubits > mostLiterals)
    throw Error("this problem is too large for the layout \"sat\"", "use layout = \"anneal\"");

  Watcher watcher;
  CaDiCaL::Solver solver;
  solver.connect_terminator(&watcher);
  solver.set("quiet", 1);
  const auto startsAt = [&](uint32_t qubit, uint32_t position) {
    return static_cast<int>(1 + qubit * qubits + position);
  };
  const auto addClause = [&](const std::vector<int> &literals) {
    for (const int literal : literals)
      solver.add(literal);
    solver.add(0);
  };
  for (uint32_t fixed = 0; fixed < qubits; ++fixed) {
    Polling::poll();
    for (const bool isQubit : {true, false}) {
      std::vector<int> choices;
      for (uint32_t other = 0; other < qubits; ++other) {
        const int choice = isQubit ? startsAt(fixed, other) : startsAt(other, fixed);
        for (const int earlier : choices)
          addClause({-earlier, -choice});
        choices.push_back(choice);
      }
      addClause(choices);
    }
  }
  const std::vector<uint16_t> meetings = meetingLayers(qubits);
  for (const Coupling &coupling : couplings) {
    Polling::poll();
    for (uint32_t position = 0; position < qubits; ++position) {
      std::vector clause{-startsAt(coupling.a, position)};
      for (uint32_t other = 0; other < qubits; ++other)
        if (meetings[position * qubits + other] <= layers)
          clause.push_back(startsAt(coupling.b, other));
      addClause(clause);
    }
  }

  solver.limit("conflicts", conflictBudget);
  const int answer = solver.solve();
  if (watcher.cancellation)
    std::rethrow_exception(watcher.cancellation);
  if (answer != satisfiable)
    return std::nullopt;
  Placement placement(qubits);
  for (uint32_t qubit = 0; qubit < qubits; ++qubit)
    for (uint32_t position = 0; position < qubits; ++position)
      if (solver.val(startsAt(qubit, position)) > 0)
        placement[qubit] = position;
  return placement;
}

} // namespace qopt::synthesis
