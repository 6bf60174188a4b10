#pragma once

#include "core/Source.h"

#include <optional>

namespace qopt::studies {

/// The user's table of known objectives.
class OptimaTable {
public:
  struct Entry {
    std::string name;
    double value = 0;
    bool isProved = false;
    size_t offset = 0;
  };

  /// `valueColumn` is empty if the table is to say it. Rows are named by a file, or else by the
  /// value of one of the `inputs`. Throws for a table that could mean two things.
  OptimaTable(SourceFile file, const std::string &valueColumn, std::span<const std::string> inputs,
              const WarningHandler &warn);

  /// A row names a file by the end of its path, with or without extensions. The longest name wins.
  const Entry *find(const std::string &name) const;

  SourceFile file;
  std::string namingInput; ///< Empty if rows are named by files.

private:
  std::vector<Entry> entries;
};

} // namespace qopt::studies
