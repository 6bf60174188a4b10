#include "driver/executor/Journal.h"

#include "driver/JsonOutput.h"

#include <sys/file.h>
#include <unistd.h>

#include <charconv>
#include <filesystem>
#include <fstream>

namespace qopt {
namespace {

constexpr int64_t mostShots = int64_t{1} << 40;

[[noreturn]] void failFile(const std::string &doing, const std::string &path) {
  throw Error("cannot " + doing + " the journal " + quote(path) + ": " +
                  std::generic_category().message(errno),
              errno == EEXIST ? "give it to --resume, or choose another name" : "");
}

uint64_t seedIn(const JsonValue &header) {
  if (!header.find("journal_of_seed"))
    header.fail("this is not a journal");
  if (header["format"].integer(1, INT32_MAX) > journalFormat)
    header["format"].fail("this journal is from a newer qopt");
  const std::string digits = header["journal_of_seed"].text();
  uint64_t seed = 0;
  if (std::from_chars(digits.data(), digits.data() + digits.size(), seed).ec != std::errc())
    header["journal_of_seed"].fail("this is not a seed");
  return seed;
}

Answer answerIn(const JsonValue &entry) {
  Answer answer{entry["circuit"].text(),
                static_cast<uint64_t>(entry["shots"].integer(1, mostShots)),
                static_cast<uint32_t>(entry["bits"].integer(1, qubitLimit))};
  for (const JsonValue &check : entry["checks"].items()) {
    const int64_t last = answer.checks.empty() ? -1 : int64_t{answer.checks.back().split};
    answer.checks.push_back(
        {static_cast<uint32_t>(check["bit"].integer(0, answer.bits - 1)),
         static_cast<uint32_t>(check["split"].integer(std::max<int64_t>(last, 0), last + 1))});
  }
  if (answer.readCounts(entry["counts"]) > answer.shots + 1'000'000)
    entry["counts"].fail("these are far more counts than shots");
  return answer;
}

} // namespace

uint64_t Answer::readCounts(const JsonValue &object) {
  uint64_t total = 0;
  for (const auto &[key, count] : object.members()) {
    if (key.size() != bits || key.find_first_not_of("01") != std::string::npos)
      count.fail("the key is not a string of " + countOf(bits, "bit"));
    total += counts.emplace_back(key, count.integer(0, mostShots)).second;
  }
  if (total < shots)
    object.fail("these counts add up to " + std::to_string(total) + ", but " +
                countOf(shots, "shot") + " were asked for");
  std::ranges::sort(counts);
  return total;
}

Journal::Journal(std::string given, uint64_t seed)
    : path(std::move(given)), seed(seed), isNew(true) {
  const bool isNamed = !path.empty();
  for (int number = 1; !file; ++number) {
    if (!isNamed)
      path = "qopt-" + std::to_string(seed) + (number > 1 ? "-" + std::to_string(number) : "") +
             ".journal";
    file.reset(std::fopen(path.c_str(), "wxe"));
    if (!file && (isNamed || errno != EEXIST))
      failFile("create", path);
  }
  lock();
  // As a text, since not every reader of JSON keeps 64 bits.
  write(dump({{"format", journalFormat}, {"journal_of_seed", std::to_string(seed)}}));
}

Journal::Journal(std::string given) : path(std::move(given)) {
  file.reset(std::fopen(path.c_str(), "r+e"));
  if (!file)
    failFile("open", path);
  lock();
  std::ifstream stream(path);
  off_t whole = 0;
  uint32_t number = 0;
  // A last line without its end was cut off by the crash.
  for (std::string line; std::getline(stream, line) && !stream.eof(); whole = stream.tellg()) {
    try {
      if (++number == 1)
        seed = seedIn(JsonValue::parse({path, line}));
      else if (line.find_first_not_of(" \t\r") != std::string::npos)
        unplayed.push_back(answerIn(JsonValue::parse({path, line})));
    } catch (Error &error) {
      error.diagnostic.place = {path, number, 1};
      throw;
    }
  }
  if (number == 0)
    throw Error(Diagnostic{.place = {path}, .message = "this is not a journal"});
  if (ftruncate(fileno(file.get()), whole) != 0 || std::fseek(file.get(), 0, SEEK_END) != 0)
    failFile("write", path);
  isEmpty = unplayed.empty();
}

Journal::~Journal() {
  if (isNew && isEmpty)
    std::remove(path.c_str());
}

void Journal::lock() {
  if (flock(fileno(file.get()), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
    throw Error("another run is using the journal " + quote(path));
}

void Journal::write(const std::string &text) {
  if (std::fwrite(text.data(), 1, text.size(), file.get()) != text.size() ||
      std::fflush(file.get()) != 0 || fsync(fileno(file.get())) != 0)
    failFile("write", path);
}

void Journal::add(const Answer &answer) {
  Json entry{{"circuit", answer.circuit},
             {"shots", answer.shots},
             {"bits", answer.bits},
             {"checks", Json::array()},
             {"counts", Json::object()}};
  for (const ParityCheck &check : answer.checks)
    entry["checks"].push_back({{"bit", check.bit}, {"split", check.split}});
  for (const auto &[key, count] : answer.counts)
    addUnique(entry["counts"], key, count);
  isEmpty = false;
  write(dump(entry));
}

} // namespace qopt
