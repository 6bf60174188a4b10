#pragma once

#include "solvers/QuickRandom.h"
#include "solvers/portfolio/local/IndexedModel.h"

namespace qopt::portfolio {

struct Move {
  uint32_t variable = 0;
  int64_t step = 0;
};

/// A point within the bounds, with its constraints and cost kept up to date as it moves.
class Position {
public:
  explicit Position(const IndexedModel &model) : model(model) {}

  /// Works everything out afresh, which also clears the rounding that moves have piled up.
  void reset(std::vector<int64_t> point);

  /// Changes the values and the constraints, but not yet the cost, so that it is cheap to undo.
  void shift(Move move);
  /// Brings the cost up to date with moves that were shifted, and together raised it by `rise`.
  void commit(std::span<const Move> moves, double rise);

  /// It leaves out the couplings to moves that are shifted and not committed.
  double costRise(Move move) {
    const IndexedModel::Entry &entry = model.columns[move.variable].cost;
    work += 3 + 3 * entry.productCount;
    return model.rise(entry, values, move.step) +
           fields[move.variable] * static_cast<double>(move.step);
  }
  /// With each row's violation times `weightOf(row)`.
  template <typename Weight>
  double violationRise(Move move, Weight weightOf) {
    double total = 0;
    for (const IndexedModel::Entry &entry : model.columns[move.variable].entries) {
      const IndexedModel::Row &row = model.rows[entry.row];
      const double activity = activities[entry.row];
      total +=
          weightOf(entry.row) * (row.violation(activity + model.rise(entry, values, move.step)) -
                                 row.violation(activity));
      work += 4 + 2 * entry.productCount;
    }
    return total;
  }

  /// The step of the entry's variable that comes closest to meeting its violated row, or 0.
  int64_t repairingStep(const IndexedModel::Entry &entry);
  /// Of any size, with small ones as likely as large ones.
  Move randomMove(QuickRandom &random) const;

  const IndexedModel &model;
  std::vector<int64_t> values;
  std::vector<uint32_t> violated; ///< The rows, in no order.
  double violation = 0;           ///< Their total.
  double cost = 0;
  uint64_t work = 0; ///< So far, in about nanoseconds.

private:
  void setActivity(uint32_t row, double activity);

  std::vector<double> activities;
  std::vector<uint32_t> places; ///< Of each violated row in `violated`.
  std::vector<double> fields;   ///< What the couplings add to the slope of the cost.
};

} // namespace qopt::portfolio
