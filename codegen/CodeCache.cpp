#include "codegen/CodeCache.h"

#include "core/Diagnostic.h"
#include "core/formats/Files.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/Bitcode/BitcodeWriter.h"
#include "llvm/Support/BLAKE3.h"
#include "llvm/Support/CachePruning.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/MemoryBuffer.h"
#include "llvm/Support/Path.h"

#include <unistd.h>

namespace qopt {
namespace {

namespace fs = llvm::sys::fs;

std::string hashOf(llvm::StringRef bytes) {
  return llvm::toHex(llvm::BLAKE3::hash(llvm::arrayRefFromStringRef(bytes)));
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

} // namespace

CodeCache::CodeCache(std::string target) : target(std::move(target)), folder(privateFolder()) {}

std::unique_ptr<llvm::MemoryBuffer> CodeCache::getObject(const llvm::Module *module) {
  if (folder.empty())
    return nullptr;
  std::string source = target;
  llvm::raw_string_ostream stream(source);
  llvm::WriteBitcodeToFile(*module, stream);
  entry = folder + "/llvmcache-" + hashOf(source); // LLVM prunes only files with this prefix.
  const auto stored = llvm::MemoryBuffer::getFile(entry, false, false, true);
  if (!stored)
    return nullptr;
  const auto [hash, object] = (*stored)->getBuffer().split('\n');
  return hash == hashOf(object) ? llvm::MemoryBuffer::getMemBufferCopy(object) : nullptr;
}

void CodeCache::notifyObjectCompiled(const llvm::Module * /*module*/,
                                     llvm::MemoryBufferRef object) {
  if (folder.empty())
    return;
  try {
    writeFiles({{entry, hashOf(object.getBuffer()) + "\n" + object.getBuffer().str()}});
  } catch (const Error &) {
    return;
  }
  llvm::CachePruningPolicy policy;
  policy.MaxSizePercentageOfAvailableSpace = 0;
  policy.MaxSizeBytes = 64 << 20;
  llvm::pruneCache(folder, policy);
}

} // namespace qopt
