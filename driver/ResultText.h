#pragma once

#include "runtime/Result.h"

namespace qopt {

/// The version of the JSON result.
inline constexpr int resultFormat = 1;

std::string toJson(const Result &result);
/// For people: rounded, wrapped, and shortened where it is long.
std::string toText(const Result &result);

} // namespace qopt
