#include "formats/Names.h"

#include "core/Polling.h"

#include <utf8proc.h>

#include <algorithm>
#include <memory>

namespace qopt {
namespace {

bool isAscii(std::string_view text) {
  return std::ranges::none_of(text, [](char byte) { return (byte & 0x80) != 0; });
}

std::string mapped(std::string_view name, int options) {
  // Ordering a run of accents takes quadratic time.
  constexpr size_t longestName = 1000;
  if (isAscii(name) || name.size() > longestName)
    return std::string(name);
  utf8proc_uint8_t *result = nullptr;
  const utf8proc_ssize_t size =
      utf8proc_map(reinterpret_cast<const utf8proc_uint8_t *>(name.data()), std::ssize(name),
                   &result, static_cast<utf8proc_option_t>(options | UTF8PROC_COMPOSE));
  const std::unique_ptr<void, void (*)(void *)> owner(result, std::free);
  return size < 0 ? std::string(name) : std::string(reinterpret_cast<char *>(result), size);
}

} // namespace

std::string composed(std::string_view name) { return mapped(name, UTF8PROC_STABLE); }

std::string skeletonOf(std::string_view name, bool foldsCase) {
  std::string skeleton = mapped(name, UTF8PROC_COMPAT | UTF8PROC_IGNORE | UTF8PROC_LUMP |
                                          (foldsCase ? UTF8PROC_CASEFOLD : 0));
  const auto areBlanks = [](char left, char right) { return left == ' ' && right == ' '; };
  skeleton.erase(std::unique(skeleton.begin(), skeleton.end(), areBlanks), skeleton.end());
  skeleton.erase(skeleton.find_last_not_of(". ") + 1);
  skeleton.erase(0, skeleton.starts_with(' '));
  return foldsCase ? lowered(skeleton) : skeleton;
}

size_t NodeNames::positionOf(std::string_view name, size_t offset) {
  Polling::poll();
  const auto [entry, isNew] = positions.try_emplace(composed(name), names.size());
  if (!isNew)
    return entry->second;
  names.emplace_back(name);
  const size_t alike = skeletons.try_emplace(skeletonOf(name, true), entry->second).first->second;
  if (alike != entry->second && !std::exchange(hasWarned, true))
    in.warnAt(offset,
              quote(name) + " and " + quote(names[alike]) + " are two nodes, since their " +
                  (lowered(name) == lowered(names[alike]) ? "letter case" : "spelling") +
                  " differs",
              "if they are one node, spell it in one way");
  return entry->second;
}

} // namespace qopt
