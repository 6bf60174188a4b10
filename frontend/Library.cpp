#include "frontend/Library.h"

#include "frontend/Serialize.h"
#include "frontend/syntax/Ast.h"

namespace qopt {

ast::Block LibraryModule::syntax(uint32_t file) const {
  return serial::valueOf<ast::Block>(serializedSyntax, file);
}

} // namespace qopt
