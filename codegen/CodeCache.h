#pragma once

#include <functional>
#include <optional>
#include <string>

namespace qopt {

/// Keeps machine code on disk, for this processor and this build of qopt. The cache only saves
/// time: an entry that is damaged or cannot be written is simply not there.
class CodeCache {
public:
  /// Keys of different kinds never meet.
  explicit CodeCache(const std::string &kind);

  std::optional<std::string> find(const std::string &key) const;
  void store(const std::string &key, const std::string &content) const;
  /// `key` must hold all else on which the result of `compile` depends.
  std::string get(const std::string &key, const std::function<std::string()> &compile) const;

private:
  std::string nameOf(const std::string &key) const;

  std::string maker;
  std::string folder; ///< Empty if there is no cache.
};

} // namespace qopt
