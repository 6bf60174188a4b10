#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace qopt::synthesis {

/// The shortest CNOT circuits on three wires that make a given linear map, and pass through given
/// parities on the way. A parity is a mask of the three wires' present contents.
class WindowTable {
public:
  /// What is still to be done.
  using Task = uint16_t;
  struct Move {
    uint8_t control;
    uint8_t target;
  };
  /// The first four are those on a path, whose middle is wire 1.
  static constexpr std::array<Move, 6> moves{{{0, 1}, {1, 0}, {1, 2}, {2, 1}, {0, 2}, {2, 0}}};

  static const WindowTable &of(bool isTriangle);
  /// `outputs` are the parities that the wires are to end with. Bit v of `wanted` asks for parity
  /// v.
  static Task taskOf(const std::array<uint8_t, 3> &outputs, unsigned wanted);

  Task after(Task task, size_t move) const { return successors[task][move]; }
  unsigned cnotsFor(Task task) const { return distances[task]; }

  const size_t moveCount;

private:
  explicit WindowTable(size_t moveCount);

  std::vector<std::array<Task, moves.size()>> successors;
  std::vector<uint8_t> distances;
};

} // namespace qopt::synthesis
