#pragma once

#include "core/Diagnostic.h"

/// Each fuzzer defines this. An `Error` is a fair answer; any other end is a finding.
void tryInput(std::string_view bytes);

inline const qopt::WarningHandler renderWarning = [](const qopt::Diagnostic &warning) {
  warning.render();
};

/// What comes before the separator, which is taken off `bytes` with it.
inline std::string takeUntil(char separator, std::string_view &bytes) {
  std::string head(bytes.substr(0, bytes.find(separator)));
  bytes.remove_prefix(std::min(head.size() + 1, bytes.size()));
  return head;
}
