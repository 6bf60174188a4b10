// Debian 12's static LLVM and Expat call these, which came with glibc 2.36. Private ones let the
// wheel load on older systems.
#include <unistd.h>

#include <algorithm>
#include <cstdint>
#include <cstdlib>

extern "C" void arc4random_buf(void *buffer, size_t size) noexcept {
  constexpr size_t mostAtOnce = 256;
  for (size_t done = 0; done < size; done += mostAtOnce)
    if (getentropy(static_cast<char *>(buffer) + done, std::min(mostAtOnce, size - done)) != 0)
      std::abort();
}

extern "C" uint32_t arc4random() noexcept {
  uint32_t bits = 0;
  arc4random_buf(&bits, sizeof bits);
  return bits;
}
