#pragma once

#include "core/ParityChecks.h"
#include "core/formats/Json.h"

#include <sys/types.h>

#include <cstdio>
#include <deque>

namespace qopt {

inline constexpr int journalFormat = 1;

/// What an executor has measured for one circuit.
struct Answer {
  /// Throws unless they are at least `shots` strings of `bits` bits. Returns their number.
  uint64_t readCounts(const JsonValue &object);

  std::string circuit; ///< A fingerprint that does not depend on the device.
  uint64_t shots = 0;  ///< That the program uses. A vendor may have needed more.
  uint32_t bits = 0;
  std::vector<ParityCheck> checks;
  std::vector<std::pair<std::string, uint64_t>> counts; ///< Bit 0 is rightmost.
};

/// A file with one answer per line, from which a run can be repeated without its executor.
class Journal {
public:
  /// A new one, which replaces no file. Without a path, it takes a free name.
  Journal(std::string path, uint64_t seed);
  /// An old one, to be replayed and then continued.
  explicit Journal(std::string path);
  Journal(const Journal &) = delete;
  ~Journal();

  /// It is on the disk when this returns.
  void add(const Answer &answer);

  std::string path;
  uint64_t seed = 0;
  std::deque<Answer> unplayed;
  bool isEmpty = true;
  bool wasCutOff = false;

private:
  void lock();
  void write(const std::string &text);

  std::unique_ptr<std::FILE, int (*)(std::FILE *)> file{nullptr, std::fclose};
  bool isNew = false;
  off_t resumeAt = 0; ///< The end of the last whole answer of an old file, until one is added.
};

} // namespace qopt
