#pragma once

#include "frontend/Tree.h"

#include <map>

namespace qopt {

/// The standard library's sources by name, such as "qaoa". "prelude" holds the built-ins.
using Library = std::map<std::string_view, std::string_view>;

/// Parses and checks a file of `sources`, to which it adds all that the file imports. Throws at the
/// first error. It recurses as deeply as programs nest, so it needs a stack of tens of megabytes.
tree::Program checkProgram(Sources &sources, uint32_t file, const Library &library);

} // namespace qopt
