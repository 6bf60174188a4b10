#include "driver/ProgramCache.h"

#include "codegen/CodeCache.h"
#include "frontend/Serialize.h"

#include <algorithm>
#include <list>
#include <mutex>

namespace qopt {
namespace {

using ProgramPtr = std::shared_ptr<const CompiledProgram>;

/// A `CompiledProgram` as it lies on disk.
struct StoredProgram {
  std::vector<Environment::Answer> answers;
  std::vector<SourceFile> files;
  std::vector<tree::Input> inputs;
  std::vector<std::string> objects;
};

/// The programs that this process has used last.
class RecentPrograms {
public:
  /// Never freed, because a thread may still be using it at exit.
  static RecentPrograms &shared() {
    static RecentPrograms &programs = *new RecentPrograms;
    return programs;
  }

  ProgramPtr find(const std::string &key) {
    const std::lock_guard lock(mutex);
    const auto found = std::ranges::find(entries, key, &Entry::key);
    if (found == entries.end())
      return nullptr;
    entries.splice(entries.begin(), entries, found);
    return found->program;
  }

  void add(const std::string &key, const ProgramPtr &program, size_t bytes) {
    constexpr size_t mostPrograms = 64;
    constexpr size_t mostBytes = 16 << 20;
    const std::lock_guard lock(mutex);
    std::erase_if(entries, [&](const Entry &entry) { return entry.key == key; });
    if (bytes > mostBytes)
      return;
    entries.push_front({key, program, bytes});
    size_t total = 0;
    std::erase_if(entries, [&](const Entry &entry) { return (total += entry.bytes) > mostBytes; });
    if (entries.size() > mostPrograms)
      entries.pop_back();
  }

private:
  struct Entry {
    std::string key;
    ProgramPtr program;
    size_t bytes = 0;
  };

  std::mutex mutex;
  std::list<Entry> entries; ///< The latest first.
};

ProgramPtr load(const std::string &key, StoredProgram stored, size_t storedBytes) {
  Sources sources;
  for (SourceFile &file : stored.files)
    sources.add(std::move(file));
  const ProgramPtr program(new CompiledProgram{std::move(stored.answers), std::move(sources),
                                               std::move(stored.inputs),
                                               LinkedCode(stored.objects)});
  RecentPrograms::shared().add(key, program, key.size() + storedBytes);
  return program;
}

} // namespace

ProgramCache::ProgramCache(const SourceFile &source, const CheckOptions &options)
    : key(serial::bytesOf(source, options)) {}

ProgramPtr ProgramCache::find(Environment &environment) const {
  if (ProgramPtr recent = RecentPrograms::shared().find(key);
      recent && environment.agreesWith(recent->answers))
    return recent;
  const std::optional<std::string> bytes = CodeCache("program").find(key);
  if (!bytes)
    return nullptr;
  auto stored = serial::valueOf<StoredProgram>(*bytes);
  return environment.agreesWith(stored.answers) ? load(key, std::move(stored), bytes->size())
                                                : nullptr;
}

ProgramPtr ProgramCache::store(const Environment &environment, const Sources &sources,
                               const std::vector<tree::Input> &inputs,
                               const std::vector<std::string> &objects) const {
  StoredProgram stored{environment.answers(), {}, inputs, objects};
  for (size_t file = 0; file < sources.size(); ++file)
    stored.files.push_back(sources[file]);
  const std::string bytes = serial::bytesOf(stored);
  CodeCache("program").store(key, bytes);
  return load(key, std::move(stored), bytes.size());
}

} // namespace qopt
