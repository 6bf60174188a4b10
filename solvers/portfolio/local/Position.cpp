#include "solvers/portfolio/local/Position.h"

#include <algorithm>
#include <bit>
#include <cmath>

namespace qopt::portfolio {

void Position::reset(std::vector<int64_t> point) {
  values = std::move(point);
  violated.clear();
  violation = 0;
  activities.assign(model.rows.size(), 0);
  places.resize(model.rows.size());
  for (uint32_t row = 0; const Constraint &constraint : model.model.constraints)
    setActivity(row++, (constraint.relation == Relation::GreaterEqual ? -1 : 1) *
                           evaluate(constraint.difference, values));
  cost = model.model.asMinimum(evaluate(model.model.objective, values));
  fields.assign(values.size(), 0);
  for (size_t variable = 0; variable < values.size(); ++variable)
    for (const auto &[other, weight] : model.columns[variable].couplings)
      fields[variable] += weight * static_cast<double>(values[other]);
  work += 10 * (model.termCount + values.size());
}

void Position::setActivity(uint32_t row, double activity) {
  const double before = model.rows[row].violation(std::exchange(activities[row], activity));
  const double after = model.rows[row].violation(activity);
  violation += after - before;
  if (before == 0 && after > 0) {
    places[row] = violated.size();
    violated.push_back(row);
  } else if (before > 0 && after == 0) {
    places[violated.back()] = places[row];
    violated[places[row]] = violated.back();
    violated.pop_back();
    if (violated.empty())
      violation = 0;
  }
}

void Position::shift(Move move) {
  for (const IndexedModel::Entry &entry : model.columns[move.variable].entries) {
    setActivity(entry.row, activities[entry.row] + model.rise(entry, values, move.step));
    work += 8 + 2 * entry.productCount;
  }
  values[move.variable] += move.step;
}

void Position::commit(std::span<const Move> moves, double rise) {
  cost += rise;
  for (const Move move : moves) {
    for (const auto &[other, weight] : model.columns[move.variable].couplings)
      fields[other] += weight * static_cast<double>(move.step);
    work += model.columns[move.variable].couplings.size();
  }
}

int64_t Position::repairingStep(const IndexedModel::Entry &entry) {
  const IndexedModel::Column &column = model.columns[entry.variable];
  const IndexedModel::Row &row = model.rows[entry.row];
  const double activity = activities[entry.row];
  const int64_t value = values[entry.variable];
  work += 4 + 2 * entry.productCount;
  for (const int64_t step : {column.stride, -column.stride}) {
    const int64_t room = step > 0 ? column.upper - value : value - column.lower;
    if (room == 0)
      continue;
    const double slope = model.rise(entry, values, step);
    if (slope * activity >= 0)
      continue;
    if (room == column.stride)
      return step;
    const double needed = (std::abs(activity) - row.tolerance) / std::abs(slope);
    const double count = row.isEquality ? std::round(needed) : std::ceil(needed);
    return step * std::llround(std::clamp(count, 1.0, static_cast<double>(room)));
  }
  return 0;
}

Move Position::randomMove(QuickRandom &random) const {
  const uint32_t variable = model.movable[random.below(model.movable.size())];
  const IndexedModel::Column &column = model.columns[variable];
  const int64_t value = values[variable];
  const bool rises = value == column.lower || (value < column.upper && random.below(2) == 0);
  const auto room = static_cast<uint64_t>(rises ? column.upper - value : value - column.lower);
  uint64_t size = column.stride;
  if (room > size)
    size =
        std::min(room, 1 + random.bits() % (uint64_t{1} << random.below(std::bit_width(room) + 1)));
  return {variable, (rises ? 1 : -1) * static_cast<int64_t>(size)};
}

} // namespace qopt::portfolio
