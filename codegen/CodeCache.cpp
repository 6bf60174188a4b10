#include "codegen/CodeCache.h"

#include "codegen/Host.h"
#include "core/Diagnostic.h"
#include "formats/Files.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/BLAKE3.h"
#include "llvm/Support/CachePruning.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/MemoryBuffer.h"
#include "llvm/Support/Path.h"

#include <link.h>
#include <unistd.h>

#include <algorithm>
#include <bit>
#include <span>

namespace qopt {
namespace {

namespace fs = llvm::sys::fs;

/// Of the two parts in a row.
std::string hashOf(llvm::StringRef first, llvm::StringRef second) {
  llvm::BLAKE3 hash;
  hash.update(first);
  hash.update(second);
  return llvm::toHex(hash.final());
}

/// Its files are executed, so it must be this user's, and closed to all others.
std::string privateFolder() {
  llvm::SmallString<128> folder;
  if (const char *chosen = std::getenv("QOPT_CACHE"))
    folder = chosen;
  else if (llvm::sys::path::cache_directory(folder))
    llvm::sys::path::append(folder, "qopt");
  if (folder.empty())
    return {};
  llvm::sys::path::append(folder, "code");
  fs::file_status status;
  if (fs::make_absolute(folder) || fs::create_directories(folder, true, fs::owner_all) ||
      fs::status(folder, status) || status.getUser() != geteuid() ||
      (status.permissions() & (fs::group_all | fs::others_all)) != fs::no_perms)
    return {};
  return folder.str().str();
}

/// The notes of the loaded file that holds this code. Among them is the linker's hash of that file.
std::string buildNotes() {
  std::string notes;
  const auto visit = [](dl_phdr_info *file, size_t /*size*/, void *found) -> int {
    const std::span segments(file->dlpi_phdr, file->dlpi_phnum);
    const uintptr_t own = reinterpret_cast<uintptr_t>(buildNotes) - file->dlpi_addr;
    if (std::ranges::none_of(segments, [&](const auto &segment) {
          return segment.p_type == PT_LOAD && own - segment.p_vaddr < segment.p_memsz;
        }))
      return 0;
    for (const auto &segment : segments)
      if (segment.p_type == PT_NOTE)
        static_cast<std::string *>(found)->append(
            std::bit_cast<const char *>(file->dlpi_addr + segment.p_vaddr), segment.p_memsz);
    return 1;
  };
  dl_iterate_phdr(visit, &notes);
  return notes;
}

} // namespace

CodeCache::CodeCache(const std::string &kind)
    : maker(hashOf(buildNotes(), host().processor + host().features + kind)),
      folder(privateFolder()) {}

std::string CodeCache::nameOf(const std::string &key) const {
  return "llvmcache-" + hashOf(maker, key); // LLVM prunes only files with this prefix.
}

std::optional<std::string> CodeCache::find(const std::string &key) const {
  if (folder.empty())
    return std::nullopt;
  const std::string name = nameOf(key);
  if (const auto stored = llvm::MemoryBuffer::getFile(folder + "/" + name, false, false, true))
    if (const auto [hash, content] = (*stored)->getBuffer().split('\n');
        hash == hashOf(name, content))
      return content.str();
  return std::nullopt;
}

void CodeCache::store(const std::string &key, const std::string &content) const {
  if (folder.empty())
    return;
  const std::string name = nameOf(key);
  try {
    // The hash covers the name, so that no entry can pass for another.
    writeFiles({{folder + "/" + name, hashOf(name, content) + "\n" + content}});
  } catch (const Error &) {
    return;
  }
  llvm::CachePruningPolicy policy;
  policy.MaxSizePercentageOfAvailableSpace = 0;
  policy.MaxSizeBytes = 64 << 20;
  llvm::pruneCache(folder, policy);
}

std::string CodeCache::get(const std::string &key,
                           const std::function<std::string()> &compile) const {
  if (std::optional<std::string> stored = find(key))
    return std::move(*stored);
  std::string content = compile();
  store(key, content);
  return content;
}

} // namespace qopt
