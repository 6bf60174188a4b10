#pragma once

#include "driver/executor/Journal.h"

namespace qopt {

/// Fills a journal from its file, which may be of any format so far.
class JournalReader {
public:
  JournalReader(Journal &journal, const WarningHandler &warn) : journal(journal), warn(warn) {}

  void read();

private:
  void readHeader(const SourceFile &line, size_t offset);
  void readEntry(const JsonValue &entry);
  void readAnswer(const JsonValue &entry);
  void adoptReceipts();
  void checkPadding() const;
  void warnOf(std::string message, std::string help = {}, uint32_t line = 0) const;

  Journal &journal;
  const WarningHandler &warn;
  uint32_t lineNumber = 0;
  std::map<std::string, OpenJob> announced; ///< Those whose id has not followed.
  std::vector<uint32_t> unnumberedLines;
};

} // namespace qopt
