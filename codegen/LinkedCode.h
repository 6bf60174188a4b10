#pragma once

#include <memory>
#include <span>
#include <string>

namespace qopt {

/// Object files in executable memory, linked to each other and to the runtime.
class LinkedCode {
public:
  explicit LinkedCode(std::span<const std::string> objects);
  ~LinkedCode();

  /// The address of a function, which stays valid for as long as this lives.
  void *find(const std::string &name) const;

private:
  struct Linker;
  std::unique_ptr<Linker> linker;
};

} // namespace qopt
