#pragma once

#include <string>

// What people bring from other languages, and what it is here. Each gives an empty text if it knows
// nothing.

namespace qopt {

/// For a word or a sign that qopt does not have.
std::string habitHint(const std::string &text);

/// For a built-in that takes other arguments than its namesake.
std::string usageHint(const std::string &function);

} // namespace qopt
