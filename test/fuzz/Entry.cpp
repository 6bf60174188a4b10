#include "test/fuzz/Fuzz.h"

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer calls it by this name.
extern "C" int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  try {
    tryInput({reinterpret_cast<const char *>(data), size});
  } catch (const qopt::Error &error) {
    error.diagnostic.render();
  }
  return 0;
}
