#include "formats/Files.h"

#include "core/Diagnostic.h"

#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <deque>
#include <filesystem>
#include <fstream>
#include <system_error>

namespace qopt {
namespace {

namespace fs = std::filesystem;

[[noreturn]] void failWriting(const std::string &path, const std::string &reason) {
  throw Error("cannot write " + quote(path) + ": " + reason);
}

/// Neither need exist yet.
bool isSameFile(const std::string &first, const std::string &second) {
  std::error_code failed;
  if (fs::equivalent(first, second, failed))
    return true;
  const auto resolved = [&](const std::string &path) {
    return fs::weakly_canonical(fs::absolute(path, failed), failed);
  };
  const fs::path place = resolved(first);
  return !place.empty() && place == resolved(second);
}

/// A file under a temporary name, which is removed unless it is moved into place.
class Draft {
public:
  explicit Draft(const OutputFile &file) : name(file.path) {
    std::error_code ignored;
    if (fs::exists(name, ignored) && !fs::is_regular_file(name, ignored))
      failWriting(name, "it is not a regular file");
    // A link keeps pointing at the file.
    target = fs::exists(name, ignored) ? fs::canonical(name, ignored).string() : name;
    const std::string wanted = target + ".part" + std::to_string(syscall(SYS_gettid));
    std::FILE *stream = std::fopen(wanted.c_str(), "wx");
    if (!stream)
      failWriting(name, std::generic_category().message(errno));
    const bool isWritten =
        std::fwrite(file.text.data(), 1, file.text.size(), stream) == file.text.size();
    if (std::fclose(stream) != 0 || !isWritten) {
      const int cause = errno;
      fs::remove(wanted, ignored);
      failWriting(name, std::generic_category().message(cause));
    }
    temporary = wanted;
  }
  Draft(const Draft &) = delete;
  ~Draft() { std::remove(temporary.c_str()); }

  void publish() const {
    if (std::rename(temporary.c_str(), target.c_str()) != 0)
      failWriting(name, std::generic_category().message(errno));
  }

private:
  std::string name;
  std::string target;
  std::string temporary;
};

} // namespace

bool isAmong(const std::string &path, const std::vector<std::string> &paths) {
  return std::ranges::any_of(paths, [&](const auto &other) { return isSameFile(path, other); });
}

void requireWritable(const std::string &path) {
  const Draft trial({path, "\n"});
  // A journal holds shots or hours that were paid for, and no command has a reason to replace one.
  std::string start(100, ' ');
  std::ifstream(path).read(start.data(), std::ssize(start));
  if (start.find("\"journal_of_seed\"") != std::string::npos ||
      start.find("\"journal_of_study\"") != std::string::npos)
    throw Error("writing " + quote(path) + " would destroy a journal",
                "choose another name for the output");
}

void writeFiles(const std::vector<OutputFile> &files) {
  std::deque<Draft> drafts;
  for (const OutputFile &file : files)
    drafts.emplace_back(file);
  for (const Draft &draft : drafts)
    draft.publish();
}

} // namespace qopt
