#pragma once

#include <string>
#include <vector>

namespace qopt {

struct OutputFile {
  std::string path;
  std::string text;
};

/// Writes all of the files beside their places, and only then moves them there. If that fails, it
/// throws, and no file is left half written.
void writeFiles(const std::vector<OutputFile> &files);

} // namespace qopt
