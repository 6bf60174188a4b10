#pragma once

#include <cstdint>
#include <optional>

namespace qopt {

/// How far one piece of work has come. Pieces nest.
struct Progress {
  enum class Work : uint8_t { Loop, Training, Simulation, Compilation };

  Work work = Work::Loop;
  uint64_t place = 0; ///< Tells pieces of one kind apart.
  double done = 0;
  double total = 0; ///< It may end sooner, and then says so by done = total.
  std::optional<double> best;
};

} // namespace qopt
