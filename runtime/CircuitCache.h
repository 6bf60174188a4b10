#pragma once

#include "runtime/simulators/Simulator.h"

#include <list>

namespace qopt {

/// Compiles each circuit structure once. It keeps those that were used last.
class CircuitCache {
public:
  CircuitCache(Compiler &compiler, Simulator &simulator)
      : compiler(compiler), simulator(simulator) {}

  std::shared_ptr<CircuitPlan> planFor(const Circuit &recorded);

  uint64_t compiledCount = 0;

private:
  struct Entry {
    size_t hash;
    Circuit recorded;
    std::shared_ptr<CircuitPlan> plan;
  };

  Compiler &compiler;
  Simulator &simulator;
  std::list<Entry> entries; ///< Most recently used first.
};

} // namespace qopt
