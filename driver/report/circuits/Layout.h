#pragma once

#include "driver/report/circuits/Diagram.h"

#include <functional>

// Places a diagram's operations in columns, and those in folds, for both ways to draw it.

namespace qopt::report {

/// What an operation shows on one wire.
struct Pin {
  enum class Symbol : uint8_t { Box, Control, Target, Cross, Meter, Block };

  size_t wire = 0; ///< Its position among the diagram's.
  Symbol symbol = Symbol::Box;
  std::string label;
};

/// An operation's pins from top to bottom, which a line joins.
struct Shape {
  /// The first and the last wire of its block, if it has one.
  std::optional<std::pair<size_t, size_t>> block() const;

  std::vector<Pin> pins;
};

/// Operations that do not overlap, or else a barrier.
struct Column {
  std::vector<Shape> shapes;
  std::string caption; ///< Of a barrier.
  size_t left = 0;     ///< Within its fold.
  size_t width = 0;
};

/// All in one unit: characters or pixels.
struct Measures {
  std::function<size_t(const Pin &)> widthOfPin;
  std::function<size_t(const std::string &)> widthOfCaption;
  size_t barrier = 1;
  size_t room = 0; ///< For the columns of a fold.
  size_t mostFolds = 1;
};

struct Layout {
  Layout(const Diagram &diagram, const Measures &measures);

  std::vector<std::vector<Column>> folds; ///< There is at least one.
  bool isCutShort = false;                ///< Whether the circuit goes on after them.
  std::vector<std::string> notes;         ///< The key, and what is left out.
};

/// Such as "q3", or "$3" for a physical qubit.
std::string nameOfQubit(const Diagram &diagram, uint32_t qubit);

} // namespace qopt::report
