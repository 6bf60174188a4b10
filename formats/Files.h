#pragma once

#include <string>
#include <vector>

namespace qopt {

struct OutputFile {
  std::string path;
  std::string text;
};

/// Whether one of the paths leads to the same file. None need exist yet.
bool isAmong(const std::string &path, const std::vector<std::string> &paths);

/// Throws unless `writeFiles` could write it now, or if that would replace a journal. It changes
/// nothing.
void requireWritable(const std::string &path);

/// Writes all of the files beside their places, and only then moves them there. If that fails, it
/// throws, and no file is left half written.
void writeFiles(const std::vector<OutputFile> &files);

} // namespace qopt
