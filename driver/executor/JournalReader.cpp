#include "driver/executor/JournalReader.h"

#include "core/Device.h"
#include "core/Polling.h"
#include "core/Stopwatch.h"

#include <sys/file.h>

#include <algorithm>
#include <charconv>
#include <fstream>
#include <thread>

namespace qopt {
namespace {

constexpr int64_t mostShots = int64_t{1} << 40;

std::string contentsOf(const std::string &path) {
  std::ifstream stream(path);
  return {std::istreambuf_iterator<char>(stream), {}};
}

Piece pieceIn(const JsonValue &entry) {
  Piece piece{.circuit = entry["circuit"].text()};
  piece.sent = piece.shots = entry["shots"].integer(1, mostShots);
  piece.bits = entry["bits"].integer(1, qubitLimit);
  for (const JsonValue &check : entry["checks"].items()) {
    const int64_t last = piece.checks.empty() ? -1 : int64_t{piece.checks.back().split};
    piece.checks.push_back(
        {static_cast<uint32_t>(check["bit"].integer(0, piece.bits - 1)),
         static_cast<uint32_t>(check["split"].integer(std::max<int64_t>(last, 0), last + 1))});
  }
  if (const auto call = entry.find("call")) {
    piece.call = call->integer(0, INT64_MAX);
    piece.firstShot = entry["first_shot"].integer(0, mostShots);
    piece.sent = entry["sent"].integer(1, mostShots);
    piece.isPadded = entry.find("padded") && entry["padded"].boolean();
  }
  if (const auto qubits = entry.find("qubits"))
    for (const JsonValue &qubit : qubits->items())
      piece.qubits.push_back(qubit.integer(0, Device::mostQubits - 1));
  if (const auto bits = entry.find("inverted_bits"))
    for (const JsonValue &bit : bits->items())
      piece.invertedBits.push_back(bit.integer(0, piece.bits - 1));
  return piece;
}

/// An executor that outlived its run holds a lock on the receipt until it has the id.
std::string idInReceipt(const std::string &path) {
  constexpr double longestWait = 60;
  const std::unique_ptr<std::FILE, int (*)(std::FILE *)> file(std::fopen(path.c_str(), "re"),
                                                              std::fclose);
  if (!file)
    return "";
  for (const Stopwatch waited;
       flock(fileno(file.get()), LOCK_SH | LOCK_NB) != 0 && errno == EWOULDBLOCK;) {
    if (waited.seconds() > longestWait)
      throw Error("the last run's executor is still submitting a job",
                  "wait until it has ended, or end it");
    Polling::poll();
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  }
  const std::string text = contentsOf(path);
  return text.ends_with('\n') ? text.substr(0, text.size() - 1) : "";
}

} // namespace

void JournalReader::warnOf(std::string message, std::string help, uint32_t line) const {
  warn({.severity = Severity::Warning,
        .place = {journal.path, line, line > 0},
        .message = std::move(message),
        .help = std::move(help)});
}

void JournalReader::read() {
  const std::string text = contentsOf(journal.path);
  for (size_t begin = 0, end = 0; begin < text.size(); begin = end + 1) {
    Polling::poll();
    end = std::min(text.find_first_of("\r\n", begin), text.size());
    lineNumber += begin == 0 || text.compare(begin - 1, 2, "\r\n") != 0;
    const SourceFile line{journal.path, text.substr(begin, end - begin)};
    if (line.text.find_first_not_of(" \t") == std::string::npos)
      continue;
    const bool hasHeader = journal.resumeAt > 0;
    bool isJson = false;
    try {
      const JsonValue entry = JsonValue::parse(line);
      isJson = true;
      if (hasHeader)
        readEntry(entry);
      else
        readHeader(line, begin);
      journal.resumeAt = static_cast<off_t>(end);
    } catch (Error &error) {
      error.diagnostic.place = {journal.path, lineNumber, 1};
      if (!isJson)
        error.diagnostic.help = "a journal has one JSON object on each line";
      // A crash may have cut the last line off.
      if (isJson || !hasHeader || end < text.size())
        throw;
      warnOf("its last line was cut off, and is left out");
    }
  }
  if (journal.resumeAt == 0)
    throw Error(Diagnostic{.place = {journal.path}, .message = "this is not a journal"});
  checkPadding();
  adoptReceipts();
  journal.isEmpty = journal.answersLeft() == 0 && journal.openJobs.empty();
}

void JournalReader::readHeader(const SourceFile &line, size_t offset) {
  const JsonValue header = JsonValue::parse(line);
  if (!header.find("journal_of_seed"))
    header.fail("this is not a journal");
  const int64_t format = header["format"].integer(1, INT32_MAX);
  if (format > journalFormat)
    header["format"].fail("this journal is from a newer qopt");
  if (const size_t digit = line.text.find_first_of("123456789", line.text.find("\"format\""));
      format < journalFormat && digit != std::string::npos)
    journal.olderFormatAt = static_cast<off_t>(offset + digit);
  const std::string digits = header["journal_of_seed"].text();
  std::from_chars(digits.data(), digits.data() + digits.size(), journal.seed);
  if (std::to_string(journal.seed) != digits)
    header["journal_of_seed"].fail("this is not a seed");
}

void JournalReader::readEntry(const JsonValue &entry) {
  if (!entry.find("submission"))
    return readAnswer(entry);
  const std::string name = entry["submission"].text();
  // It becomes part of a file's name.
  if (name.empty() || name.find_first_not_of("0123456789abcdef") != std::string::npos)
    entry["submission"].fail("this is not the name of a submission");
  if (const auto entries = entry.find("pieces")) {
    std::vector<Piece> pieces;
    std::ranges::transform(entries->items(), std::back_inserter(pieces), pieceIn);
    announced[name] = {name, "", std::move(pieces)};
  } else if (entry.find("failed")) {
    announced.erase(name);
    std::erase_if(journal.openJobs, [&](const OpenJob &job) { return job.submission == name; });
  } else if (auto job = announced.extract(name)) {
    job.mapped().id = entry["job"].text();
    journal.openJobs.push_back(std::move(job.mapped()));
  } else {
    entry.fail("no earlier line says what this job holds");
  }
  // A run that was killed just after it wrote this line has left the receipt behind.
  if (!announced.contains(name))
    std::remove(journal.receiptOf(name).c_str());
}

void JournalReader::readAnswer(const JsonValue &entry) {
  Answer answer{pieceIn(entry)};
  Piece &piece = answer.piece;
  answer.counts = piece.countsIn(entry["counts"]);
  const uint64_t total = totalOf(answer.counts);
  const bool isNumbered = entry.find("call").has_value();
  const uint64_t expected = isNumbered ? entry["returned"].integer(1, mostShots) : piece.shots;
  if (isNumbered ? total != expected : total < expected)
    entry["counts"].fail("these counts add up to " + std::to_string(total) + ", but " +
                             countOf(expected, "shot") + " came back",
                         "the line was changed; restore it, or delete it to take its shots again");
  if (isNumbered && journal.answers.contains({piece.call, piece.firstShot}))
    entry.fail("an earlier line has the answer for these shots");
  if (isNumbered)
    return journal.keep(std::move(answer));
  piece.sent = total;
  piece.isPadded = total > piece.shots;
  journal.unnumbered.push_back(std::move(answer));
  unnumberedLines.push_back(lineNumber);
}

/// Format 1 does not say what was sent. But padding raises all small circuits to one number of
/// shots, so no answer has fewer counts than a padded one.
void JournalReader::checkPadding() const {
  uint64_t fewest = UINT64_MAX;
  for (const Answer &answer : journal.unnumbered)
    fewest = std::min(fewest, answer.piece.sent);
  for (size_t index = 0; index < unnumberedLines.size(); ++index)
    if (const Piece &piece = journal.unnumbered[index].piece; piece.isPadded && piece.sent > fewest)
      return warnOf("this answer has " + countOf(piece.sent, "count") + " for " +
                        countOf(piece.shots, "shot") + ", and no padding explains that",
                    "if the line was changed, the result is not that of the run which wrote it",
                    unnumberedLines[index]);
}

void JournalReader::adoptReceipts() {
  for (auto &[name, job] : announced) {
    job.id = idInReceipt(journal.receiptOf(name));
    if (!job.id.empty()) {
      journal.addJob(std::move(job));
      continue;
    }
    journal.addFailure(name, "the run ended before the job had an id");
    warnOf("the last run ended while it submitted a job, before that had an id",
           "its shots count as not sent; see in the vendor's console whether the job exists");
  }
}

} // namespace qopt
