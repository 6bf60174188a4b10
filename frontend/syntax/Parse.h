#pragma once

#include "frontend/syntax/Ast.h"

namespace qopt {

/// Throws at the first syntax error.
ast::Block parse(const Sources &sources, uint32_t file);

} // namespace qopt
