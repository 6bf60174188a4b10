#include "core/Memory.h"

#include "core/Diagnostic.h"
#include "core/Numbers.h"

#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <fstream>

namespace qopt {

struct Memory::Mapping {
  static constexpr size_t hugePage = 2 << 20;

  /// AMD's L1 cache cannot hold two lines whose addresses differ by a multiple of 256 MiB. A state
  /// and its adjoint often would, so each buffer begins a different number of pages further on.
  static size_t nextStagger() {
    constexpr size_t page = 4 << 10;
    constexpr size_t places = 32;
    static std::atomic<size_t> count = 0;
    return count++ % places * page;
  }

  Mapping(size_t bytes, std::atomic<size_t> &total)
      : total(total), size(bytes), stagger(nextStagger()), mappedSize(bytes + stagger + hugePage) {
    start = mmap(nullptr, mappedSize, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (start == MAP_FAILED)
      throw Error("the system refused " + formatBytes(static_cast<double>(bytes)) + " of memory");
    data = static_cast<std::byte *>(start) + -reinterpret_cast<uintptr_t>(start) % hugePage;
    if (bytes >= hugePage)
      madvise(data, stagger + bytes, MADV_HUGEPAGE);
    data += stagger;
    total += size;
  }
  Mapping(const Mapping &) = delete;
  ~Mapping() {
    munmap(start, mappedSize);
    total -= size;
  }

  std::atomic<size_t> &total;
  size_t size;
  size_t stagger;
  size_t mappedSize;
  void *start;
  std::byte *data;
};

size_t availableMemory() {
  size_t available = sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE);
  std::ifstream info("/proc/meminfo");
  for (std::string word; info >> word;)
    if (size_t kibibytes = 0; word == "MemAvailable:" && info >> kibibytes)
      available = kibibytes * 1024;
  for (const char *path :
       {"/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"})
    if (size_t bytes = 0; std::ifstream(path) >> bytes)
      available = std::min(available, bytes);
  if (rlimit addressSpace{}; getrlimit(RLIMIT_AS, &addressSpace) == 0)
    available = std::min<size_t>(available, addressSpace.rlim_cur);
  return available;
}

std::byte *Memory::Buffer::data() const { return mapping->data; }

size_t Memory::Buffer::size() const { return mapping->size; }

void Memory::Buffer::GiveBack::operator()(Mapping *mapping) const {
  // A spare saves mapping memory again but holds on to its pages, so few are kept.
  constexpr size_t mostSpares = 8;
  owner->inUse -= mapping->size;
  if (owner->spare.size() == mostSpares)
    owner->spare.erase(owner->spare.begin());
  owner->spare.emplace_back(mapping);
}

Memory::Memory(size_t limit) : limit(limit) {}

Memory::~Memory() = default;

void Memory::require(double bytes, const std::string &what, const std::string &help) const {
  if (!fits(bytes))
    refuse(bytes, what, help);
}

void Memory::refuse(double bytes, const std::string &what, const std::string &help) const {
  const std::string size = std::isfinite(bytes) ? formatBytes(bytes) : "over 1e+308 bytes";
  std::string taken;
  if (bytes <= static_cast<double>(limit))
    taken = ", of which " + formatBytes(static_cast<double>(inUse)) + " is in use";
  throw NotApplicable(what + " needs " + size + " of memory, and the limit is " +
                          formatBytes(static_cast<double>(limit)) + taken,
                      help);
}

void Memory::refuseTotal() const {
  throw Error("the program's values need more memory, and the limit is " +
                  formatBytes(static_cast<double>(limit)),
              "keep fewer values at a time, or raise --memory-limit");
}

bool Memory::shrink() {
  if (spare.empty() && !(reclaim && reclaim()))
    return false;
  spare.clear();
  return true;
}

bool Memory::charge(double bytes) {
  while (bytes > static_cast<double>(limit - inUse))
    if (!reclaim || !reclaim())
      return false;
  inUse += static_cast<size_t>(bytes);
  return true;
}

Memory::Buffer Memory::allocate(size_t bytes) {
  if (!charge(static_cast<double>(bytes)))
    refuse(static_cast<double>(bytes), "the next array of this simulation");

  Buffer buffer;
  const auto match = std::ranges::find(spare, bytes, &Mapping::size);
  if (match != spare.end()) {
    buffer.mapping = {match->release(), {this}};
    spare.erase(match);
  } else {
    // Large spares of other sizes would add to the peak.
    std::erase_if(spare, [](const auto &mapping) { return mapping->size > Mapping::hugePage; });
    buffer.mapping = {new Mapping(bytes, mapped), {this}};
  }
  return buffer;
}

} // namespace qopt
