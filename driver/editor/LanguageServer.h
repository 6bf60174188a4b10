#pragma once

namespace qopt {

/// Speaks the language server protocol on standard input and output. Returns whether the editor
/// ended it properly.
bool serveEditor();

} // namespace qopt
