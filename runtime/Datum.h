#pragma once

#include "core/Graph.h"
#include "core/Model.h"

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace qopt {

struct Datum;
/// It may throw any `std::exception`.
using HostFunction = std::function<Datum(const std::vector<Datum> &arguments)>;

/// A plain value that enters or leaves a run: an input, a report or a point of a history.
struct Datum {
  using List = std::vector<Datum>;

  std::variant<int64_t, double, bool, std::string, List> value;
  std::vector<std::string> names; ///< If there are any, the list is a record.
  /// Instead of the value, for an input that a host program has made.
  std::shared_ptr<const std::variant<Graph, Model, HostFunction>> object;
  bool isMap = false; ///< Its keys are the names, of which there may be none.
  /// Instead of the value, what `RunSettings::toHost` made of it.
  std::shared_ptr<const void> hostValue;

  bool operator==(const Datum &) const = default;
};

/// As a program would write it. Reals are rounded to `digits`, or else exact.
std::string toString(const Datum &datum, int digits = 0);

/// For a message: a string has its quotes, and a long text is cut short.
std::string shortText(const Datum &datum);

/// Reads the text of an input. `type` is as a program writes it, such as "real[]"; a graph or a
/// model is a path, and an array of numbers may be one. Throws if the text is not of that type.
Datum parseInput(std::string_view text, std::string_view type);

/// The datum as an input of the type, which widens ints and reads texts. A Hamiltonian is a model,
/// or pairs of a string such as "X0 Z1" and a coefficient. Throws if it is not of that type.
Datum conformed(Datum datum, std::string_view type);

} // namespace qopt
