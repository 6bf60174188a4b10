#pragma once

#include "grammar/QoptParser.h"

namespace qopt::syntax {

std::string layOut(const std::string &text, qopt_grammar::QoptParser::ProgramContext *program);

} // namespace qopt::syntax
