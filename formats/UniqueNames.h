#pragma once

#include "core/Polling.h"

#include <string>
#include <unordered_map>

namespace qopt {

/// Hands out each name once.
class UniqueNames {
public:
  std::string operator()(const std::string &wanted) {
    Polling::poll();
    const auto [entry, isNew] = uses.try_emplace(wanted, 1);
    std::string name = wanted;
    for (size_t &count = entry->second; !isNew;)
      if (name = wanted + "_" + std::to_string(++count); uses.try_emplace(name, 1).second)
        break;
    return name;
  }

private:
  std::unordered_map<std::string, size_t> uses;
};

} // namespace qopt
