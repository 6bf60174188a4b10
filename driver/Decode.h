#pragma once

#include "driver/Manifest.h"

namespace qopt {

/// Where a string of counts has bit 0.
enum class BitOrder : uint8_t {
  Ibm,    ///< Rightmost.
  Braket, ///< Leftmost.
  Ionq,   ///< The lowest bit of a decimal number.
};

struct Outcome {
  Solution solution;
  double weight = 0; ///< A count or a probability, as the vendor gave it.
};

/// The distinct solutions among a vendor's results: feasible ones first, each kind by objective.
/// The default order is that of the vendor whose format the circuit was written in.
std::vector<Outcome> decode(const Manifest &manifest, const SourceFile &counts,
                            std::optional<BitOrder> order = {});

/// By weight.
double feasibleFraction(std::span<const Outcome> outcomes);

} // namespace qopt
