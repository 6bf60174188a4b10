#pragma once

#include <string>

namespace qopt {

/// This machine's processor, in LLVM's words.
struct Host {
  std::string processor;
  std::string features;     ///< Such as "+avx2,-avx512f".
  unsigned vectorBytes = 0; ///< The width of its widest useful vector registers.
};

const Host &host();

} // namespace qopt
