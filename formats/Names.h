#pragma once

#include "formats/Reading.h"

#include <unordered_map>

namespace qopt {

/// Unicode's composed form, NFC, in which an accented letter has one spelling.
std::string composed(std::string_view name);

/// The name without what a reader overlooks: the width of letters, invisible characters, doubled
/// blanks and a final full stop.
std::string skeletonOf(std::string_view name, bool foldsCase);

/// Numbers the names of nodes in the order in which they come, and warns of the first two that
/// are almost the same.
class NodeNames {
public:
  explicit NodeNames(const Reading &in) : in(in) {}

  size_t positionOf(std::string_view name, size_t offset);

  std::vector<std::string> names; ///< As each is first spelt.

private:
  const Reading &in;
  std::unordered_map<std::string, size_t> positions;
  std::unordered_map<std::string, size_t> skeletons;
  bool hasWarned = false;
};

} // namespace qopt
