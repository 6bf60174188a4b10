#pragma once

#include "driver/Decode.h"

#include <iosfwd>

namespace qopt {

/// The version of the JSON result.
inline constexpr int resultFormat = 1;

std::string toJson(const Result &result);
/// It may be far larger than the counts, so it is not built in memory.
void writeJson(std::ostream &out, const Decoded &decoded);

/// For people: rounded, wrapped, and shortened where it is long.
std::string toText(const Result &result);
std::string toText(const Decoded &decoded);
std::string toText(const Exported &exported, const std::string &path, uint64_t seed,
                   std::span<const FileReading> readings);
std::string toText(const FileReading &reading);

} // namespace qopt
