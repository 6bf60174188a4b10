#pragma once

#include "frontend/syntax/Ast.h"

namespace qopt {

/// Throws with the syntax errors that it finds.
ast::Block parse(const Sources &sources, uint32_t file);

/// The file with uniform spaces and indentation. Its lines and comments stay. Throws as `parse`
/// does.
std::string formatted(const Sources &sources, uint32_t file);

} // namespace qopt
