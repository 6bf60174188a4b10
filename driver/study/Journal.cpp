#include "driver/study/Journal.h"

#include "core/Diagnostic.h"
#include "formats/Json.h"

#include <fcntl.h>
#include <nlohmann/json.hpp>
#include <sys/file.h>
#include <unistd.h>

#include <fstream>
#include <sstream>

namespace qopt::studies {
namespace {

constexpr int64_t journalFormat = 1;
constexpr std::string_view opening = R"({"journal_of_study":)";

} // namespace

Journal::Descriptor::~Descriptor() {
  if (number >= 0)
    close(number);
}

Journal::Journal(std::string given, const std::map<std::string, std::string> &settings)
    : path(std::move(given)),
      file(open(path.c_str(), O_RDWR | O_CREAT | O_APPEND | O_CLOEXEC, 0666)) {
  if (file.number < 0)
    failWriting();
  // Some clusters' file systems have no locks, which is no reason to stop.
  if (flock(file.number, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
    throw Error("another study is writing " + quote(path), "wait for it, or give another -o");
  std::ostringstream content;
  content << std::ifstream(path).rdbuf();
  std::string text = std::move(content).str();
  if (!text.starts_with(opening) && !opening.starts_with(text))
    throw Error(quote(path) + " is not the journal of a study", "move it, or give another -o");
  text.resize(text.rfind('\n') + 1);
  const size_t firstRow = text.find('\n') + 1;
  // A journal without rows has nothing to mix up.
  if (firstRow == text.size())
    text.clear();
  else
    checkSettings(text.substr(0, firstRow), settings);
  if (ftruncate(file.number, std::ssize(text)) != 0)
    failWriting();
  if (text.empty())
    append(nlohmann::json{{"journal_of_study", journalFormat}, {"settings", settings}}.dump(
        -1, ' ', false, nlohmann::json::error_handler_t::replace));
  else
    earlierRows = text.substr(firstRow);
}

void Journal::checkSettings(const std::string &header,
                            const std::map<std::string, std::string> &settings) const {
  const JsonValue document = JsonValue::parse({path, header});
  if (document["journal_of_study"].integer(1, INT32_MAX) > journalFormat)
    throw Error(quote(path) + " was written by a newer qopt", "update qopt, or give another -o");
  std::map<std::string, std::string> old;
  for (const auto &[name, value] : document["settings"].members())
    old[name] = value.text();
  for (const auto &[name, value] : settings)
    if (!old.contains(name))
      refuse("its rows were run without " + name);
    else if (old.at(name) != value)
      refuse(name + " has changed since its rows were run");
  for (const auto &[name, value] : old)
    if (!settings.contains(name))
      refuse("its rows were run with " + name);
}

void Journal::append(const std::string &line) {
  const std::string whole = line + "\n";
  for (std::string_view rest = whole; !rest.empty();) {
    const ssize_t written = write(file.number, rest.data(), rest.size());
    if (written < 0 && errno != EINTR)
      failWriting();
    rest.remove_prefix(std::max<ssize_t>(written, 0));
  }
  // A kill loses nothing that was written. This is against a crash of the machine.
  if (sinceSync.seconds() > 1) {
    fdatasync(file.number);
    sinceSync = {};
  }
}

void Journal::refuse(const std::string &change) const {
  throw Error(Diagnostic{.place = {path},
                         .message = "cannot resume this study: " + change,
                         .help = "undo the change, give another -o, or delete this journal to "
                                 "start afresh"});
}

void Journal::failWriting() const {
  throw Error("cannot write " + quote(path) + ": " + std::generic_category().message(errno));
}

} // namespace qopt::studies
