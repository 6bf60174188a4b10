#pragma once

#include "core/Diagnostic.h"

#include <bit>
#include <deque>

namespace qopt {

/// A place in a program. It fits one register, which is how compiled code names its call sites.
struct Location {
  uint64_t file : 12 = 0;
  uint64_t line : 26 = 0;
  uint64_t column : 26 = 0;

  uint64_t packed() const { return std::bit_cast<uint64_t>(*this); }
  static Location unpack(uint64_t bits) { return std::bit_cast<Location>(bits); }
};

/// Where a line, counted from 1, begins.
size_t lineStart(std::string_view text, uint32_t line);

/// A named UTF-8 text with "\n" line ends.
struct SourceFile {
  std::string name;
  std::string text;
  bool isLibrary = false; ///< Shipped inside the binary, so not the user's to mend.

  Excerpt excerptAt(uint32_t line, uint32_t column) const;
  Excerpt excerptAtOffset(size_t offset) const;
};

/// The files of one program.
class Sources {
public:
  /// Returns the index that locations use.
  uint32_t add(SourceFile file);
  const SourceFile &operator[](size_t index) const { return files[index]; }
  size_t size() const { return files.size(); }
  Excerpt excerpt(Location location) const;

  /// The path that `relative` means when written in the file at `location`.
  std::string resolve(Location location, const std::string &relative) const;

private:
  std::deque<SourceFile> files;
};

} // namespace qopt
