#pragma once

#include "core/Numbers.h"

#include <cmath>

namespace qopt {

/// To the cent, such as "$800,000.00".
inline std::string formatDollars(double amount) {
  if (amount >= 1e15)
    return "$" + formatReal(amount, 3);
  const auto cents = static_cast<uint64_t>(std::llround(100 * amount));
  std::string whole = std::to_string(cents / 100);
  for (size_t end = whole.size(); end > 3; end -= 3)
    whole.insert(end - 3, ",");
  return "$" + whole + "." + std::to_string(100 + cents % 100).substr(1);
}

} // namespace qopt
