#pragma once

#include "core/Model.h"

// Undoes what modellers do to fit a problem into a format. Local moves are poor where a slack or an
// ancilla has to change together with the variables that it follows.

namespace qopt::portfolio {

/// A smaller model with the same optimal objective.
struct Simplification {
  Model model;
  /// Turns a feasible point of it into a feasible point of the larger one, of the same objective.
  std::function<std::vector<int64_t>(std::span<const int64_t>)> restore;
};

/// Takes out the variables that have one value, which stand for constants. Nothing if there are
/// none.
std::optional<Simplification> withoutFixed(const Model &model);

/// Takes out the variables that only take up the rest of one equality: a slack, the bits of one, or
/// an integer that the equality defines. Nothing if there are none.
std::optional<Simplification> withoutSlacks(const Model &model);

/// Takes out the bits of a QUBO that a penalty ties to a product of two others, which raises the
/// degree again. Nothing unless there are many.
std::optional<Simplification> withoutAncillas(const Model &model);

/// For the rules above. Drops each variable that has a value, which is a polynomial in those that
/// stay, and puts that in its place.
Simplification substituted(Model model, std::vector<std::optional<TermSum>> values);

} // namespace qopt::portfolio
