#pragma once

#include <cstddef>
#include <cstring>
#include <span>
#include <vector>

namespace qopt {

/// Processes that run one program in step. Each call waits for the same call on the others, so
/// nothing that decides whether it is made may differ between them.
class Cluster {
public:
  virtual ~Cluster() = default;

  /// Replaces each value by its sum over the ranks, which is the same on all to the last bit.
  virtual void sum(std::span<double> values) = 0;
  /// Trades the bytes for those of one other rank, which makes the same call.
  virtual void trade(std::span<std::byte> bytes, unsigned partner) = 0;

  /// The items of all ranks, in their order.
  template <typename Item>
  std::vector<Item> gather(const std::vector<Item> &own) {
    const std::vector<std::byte> bytes = gatherBytes(std::as_bytes(std::span(own)));
    std::vector<Item> all(bytes.size() / sizeof(Item));
    if (!all.empty())
      std::memcpy(all.data(), bytes.data(), bytes.size());
    return all;
  }

  unsigned rank = 0;
  unsigned size = 1;       ///< A power of two.
  unsigned neighbours = 1; ///< The ranks on this machine, which share its memory.

protected:
  virtual std::vector<std::byte> gatherBytes(std::span<const std::byte> own) = 0;
};

} // namespace qopt
