#pragma once

#include "driver/Decode.h"

namespace qopt {

/// The version of the JSON result.
inline constexpr int resultFormat = 1;

std::string toJson(const Result &result);
std::string toJson(const Decoded &decoded);

/// For people: rounded, wrapped, and shortened where it is long.
std::string toText(const Result &result);
std::string toText(const Decoded &decoded);
std::string toText(const Exported &exported, const std::string &path, uint64_t seed);

} // namespace qopt
