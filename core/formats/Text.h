#pragma once

#include "core/Source.h"

namespace qopt {

/// UTF-8 with "\n" line ends and plain spaces, from UTF-8, UTF-16 or Latin-1 with any line ends.
/// Unpacks gzip. Throws for bytes that are not text.
SourceFile decodeText(std::string name, std::string_view bytes);

/// The one place where the user's files are read.
SourceFile readTextFile(const std::string &path);

} // namespace qopt
