#pragma once

#include "runtime/Datum.h"

// Hashes that tell whether something has changed. Journals store them, so they must stay the same.

namespace qopt::studies {

std::string digestOfText(std::string_view text);
/// Empty if it cannot be read.
std::string digestOfFile(const std::string &path);
/// Of the problem that it states, without names.
std::string digestOf(const Model &model);
/// A host's function has no content to hash, so all have the same.
std::string digestOf(const Datum &value);

} // namespace qopt::studies
