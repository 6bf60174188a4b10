#pragma once

#include "core/Stopwatch.h"

#include <map>
#include <string>

namespace qopt::studies {

/// The file that keeps each row as soon as it is known: a line with the format and the settings,
/// and then a line for each row. Of two rows with one key, the later holds.
class Journal {
public:
  /// Opens or creates it, and keeps other studies from it. Throws if it is of other settings.
  Journal(std::string path, const std::map<std::string, std::string> &settings);

  void append(const std::string &line);
  /// The error for something that is not as it was when the rows were written.
  [[noreturn]] void refuse(const std::string &change) const;

  const std::string path;
  /// The rows that it had when it was opened, without a last line that a kill has torn.
  std::string earlierRows;

private:
  struct Descriptor {
    explicit Descriptor(int number) : number(number) {}
    Descriptor(const Descriptor &) = delete;
    ~Descriptor();

    int number;
  };

  void checkSettings(const std::string &header,
                     const std::map<std::string, std::string> &settings) const;
  [[noreturn]] void failWriting() const;

  Descriptor file;
  Stopwatch sinceSync;
};

} // namespace qopt::studies
