#include "core/Source.h"

#include <algorithm>
#include <filesystem>

namespace qopt {

size_t lineStart(std::string_view text, uint32_t line) {
  size_t begin = 0;
  for (uint32_t skipped = 1; skipped < line && begin < text.size(); ++skipped)
    begin = std::min(text.find('\n', begin), text.size() - 1) + 1;
  return begin;
}

Excerpt SourceFile::excerptAt(uint32_t line, uint32_t column) const {
  const size_t begin = lineStart(text, line);
  return {name, line, column, text.substr(begin, text.find('\n', begin) - begin)};
}

Excerpt SourceFile::excerptAtOffset(size_t offset) const {
  const std::string_view before = std::string_view(text).substr(0, offset);
  const std::string_view line = before.substr(before.rfind('\n') + 1);
  const auto column = std::ranges::count_if(line, [](char c) { return (c & 0xC0) != 0x80; });
  return excerptAt(1 + std::ranges::count(before, '\n'), 1 + column);
}

uint32_t Sources::add(SourceFile file) {
  // A Location has 12 bits for the file.
  constexpr size_t mostFiles = 1 << 12;
  if (files.size() == mostFiles)
    throw Error("a program may have at most " + countOf(mostFiles, "file"));
  files.push_back(std::move(file));
  return files.size() - 1;
}

Excerpt Sources::excerpt(Location location) const {
  if (location.line == 0)
    return {};
  return files[location.file].excerptAt(location.line, location.column);
}

std::string Sources::resolve(Location location, const std::string &relative) const {
  const std::filesystem::path writtenIn = files[location.file].name;
  return (writtenIn.parent_path() / relative).string();
}

} // namespace qopt
