#pragma once

#include "frontend/syntax/Ast.h"
#include "frontend/syntax/Tokens.h"
#include "grammar/QoptParser.h"

namespace qopt::syntax {

/// The most that expressions may nest, counting each operator of a chain.
inline constexpr unsigned deepestNesting = 2000;

ast::Block buildAst(const Origin &origin, qopt_grammar::QoptParser::ProgramContext *program);

} // namespace qopt::syntax
