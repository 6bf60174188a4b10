#pragma once

#include <cstdint>
#include <optional>

namespace qopt {

/// A pass statistic, printed under `--mlir-pass-statistics` when its pass ends. MLIR's own count
/// nothing in a build of it without assertions, such as Debian's.
class Counter {
public:
  Counter(const char *pass, const char *name) : pass(pass), name(name) {}
  Counter(const Counter &other) : Counter(other.pass, other.name) {}
  ~Counter();

  void operator+=(uint64_t amount) { total = total.value_or(0) + amount; }

private:
  const char *pass;
  const char *name;
  std::optional<uint64_t> total;
};

} // namespace qopt
