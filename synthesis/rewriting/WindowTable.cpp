#include "synthesis/rewriting/WindowTable.h"

namespace qopt::synthesis {
namespace {

/// Nine bits for the outputs, and one for each parity of several wires: 3, 5, 6 and 7.
constexpr size_t taskCount = 1 << 13;
constexpr uint8_t unreachable = 100;

} // namespace

const WindowTable &WindowTable::of(bool isTriangle) {
  static const WindowTable path(4);
  static const WindowTable triangle(moves.size());
  return isTriangle ? triangle : path;
}

WindowTable::Task WindowTable::taskOf(const std::array<uint8_t, 3> &outputs, unsigned wanted) {
  return outputs[0] | outputs[1] << 3 | outputs[2] << 6 | (wanted >> 3 & 1) << 9 |
         (wanted >> 5) << 10;
}

WindowTable::WindowTable(size_t moveCount)
    : moveCount(moveCount), successors(taskCount), distances(taskCount, unreachable) {
  for (unsigned task = 0; task < taskCount; ++task) {
    for (size_t move = 0; move < moveCount; ++move) {
      // After a CNOT, a parity that needed its target needs the control too, or no longer.
      const auto followed = [&](unsigned parity) -> uint8_t {
        return (parity & 7) ^ (parity >> moves[move].target & 1) << moves[move].control;
      };
      unsigned wanted = 0;
      for (unsigned bit = 9; const unsigned parity : {3, 5, 6, 7})
        wanted |= (task >> bit++ & 1) << followed(parity);
      successors[task][move] =
          taskOf({followed(task), followed(task >> 3), followed(task >> 6)}, wanted);
    }
  }
  distances[taskOf({1, 2, 4}, 0)] = 0;
  for (bool hasChanged = true; hasChanged;) {
    hasChanged = false;
    for (size_t task = 0; task < taskCount; ++task) {
      for (size_t move = 0; move < moveCount; ++move) {
        if (distances[successors[task][move]] + 1 < distances[task]) {
          distances[task] = distances[successors[task][move]] + 1;
          hasChanged = true;
        }
      }
    }
  }
}

} // namespace qopt::synthesis
