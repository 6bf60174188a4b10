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
  std::from_chars(digits.data(), digits.data() + digits.size(), seed);
  if (std::to_string(seed) != digits)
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
  const std::string text{std::istreambuf_iterator<char>(stream), {}};
  bool hasHeader = false;
  for (size_t begin = 0, end = 0; begin < text.size(); begin = end + 1) {
    end = std::min(text.find_first_of("\r\n", begin), text.size());
    const SourceFile line{path, text.substr(begin, end - begin)};
    if (line.text.find_first_not_of(" \t") == std::string::npos)
      continue;
    try {
      if (hasHeader)
        unplayed.push_back(answerIn(JsonValue::parse(line)));
      else
        seed = seedIn(JsonValue::parse(line));
      hasHeader = true;
      resumeAt = static_cast<off_t>(end);
    } catch (Error &error) {
      // A crash may have cut the last line off.
      wasCutOff = hasHeader && end == text.size();
      error.diagnostic.place = {
          path, static_cast<uint32_t>(1 + std::ranges::count(text.substr(0, begin), '\n')), 1};
      error.diagnostic.help = "a journal has one JSON object on each line";
      if (!wasCutOff)
        throw;
    }
  }
  if (!hasHeader)
    throw Error(Diagnostic{.place = {path}, .message = "this is not a journal"});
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
  if (resumeAt > 0) {
    if (ftruncate(fileno(file.get()), std::exchange(resumeAt, 0)) != 0 ||
        std::fseek(file.get(), 0, SEEK_END) != 0)
      failFile("write", path);
    write("\n");
  }
  write(dump(entry));
}

} // namespace qopt
