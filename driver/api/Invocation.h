#pragma once

#include "driver/api/Conversion.h"
#include "frontend/Tree.h"

namespace qopt {
class Sequence;
}

namespace qopt::v1 {

/// One call of an exported function.
class Invocation {
public:
  /// Throws an `Error` unless the names fit the function. All three must outlive this.
  Invocation(const tree::Export &function, const Values &arguments,
             const std::vector<std::string> &gradientBy, const Sources &sources);

  /// In the current run. An unfit argument is a diagnostic, and leaves the run as it was.
  void perform(const Sequence &closure, CallResult &result) const;

private:
  [[noreturn]] void fail(const std::string &message) const;
  size_t slotOf(const std::string &name) const;
  void differentiate(const Sequence &closure, const Sequence &given, CallResult &result) const;

  const tree::Export &function;
  const Sources &sources;
  std::vector<const Value *> bySlot;
  std::vector<size_t> varied;
};

} // namespace qopt::v1
