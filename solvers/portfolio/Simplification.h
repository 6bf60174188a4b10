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

/// Takes out the variables that only take up the rest of one equality: a slack, the bits of one, or
/// an integer that the equality defines. Nothing if there are none.
std::optional<Simplification> withoutSlacks(const Model &model);

/// Takes out the bits of a QUBO that a penalty ties to a product of two others, which raises the
/// degree again. Nothing unless there are many.
std::optional<Simplification> withoutAncillas(const Model &model);

/// For the two above. Drops the variables that have a value, which is a polynomial in those that
/// stay, and puts it in their place. `kept` receives the old index of each that stays.
Model substituted(Model model, std::span<const std::optional<TermSum>> values,
                  std::vector<uint32_t> &kept);

} // namespace qopt::portfolio
