#pragma once

#include "core/Source.h"

namespace qopt {

/// UTF-8 with "\n" line ends and plain spaces, from UTF-8, UTF-16 or Latin-1 with any line ends.
/// Unpacks compressed bytes and a zip archive of one file. Throws for bytes that are not text.
SourceFile decodeText(std::string name, std::string_view bytes);
/// The same, but NumPy's and dimod's binary files keep their bytes, and the file of a zip archive
/// is named "archive.zip/file".
SourceFile decodeData(std::string name, std::string_view bytes);
/// Whether `decodeData` kept the bytes.
bool isBinaryData(std::string_view bytes);

/// The only places where the user's files are read.
SourceFile readTextFile(const std::string &path);
SourceFile readTextOrBinaryFile(const std::string &path);

} // namespace qopt
