#pragma once

#include "formats/DataFile.h"

namespace qopt {

struct Nested;

/// A file whose format is sought, and what is to be read from it.
struct Detection {
  [[noreturn]] void fail(std::string message, std::string help = {}) const {
    throw Error(
        Diagnostic{.place = {file.name}, .message = std::move(message), .help = std::move(help)});
  }
  void doubt(std::string message, std::string help) const {
    warn({Severity::Warning, {file.name}, std::move(message), std::move(help)});
  }
  /// In lower case, and under any ".gz" or the like.
  std::string extension() const;

  const SourceFile &file;
  bool wantsGraph = false;
  const ReadOptions &options;
  const WarningHandler &warn;
};

/// Throws where the file may be of two formats, or is of none.
DataFormat detectFormat(const Detection &sought);
/// For rows of cells without keywords.
DataFormat detectByShape(const Detection &sought);
/// For JSON, and for what Python prints.
DataFormat detectNested(const Detection &sought);

/// Throws for a circuit, a program, a web page or another text that holds no problem.
void refuseOtherText(const Detection &sought);
/// Throws if a Markdown code fence is in the file.
void refuseFence(const SourceFile &file);

// What the readers know of their own formats.
bool looksLikeGraph6(std::string_view text);
bool looksLikePauliList(const SourceFile &file, bool wantsGraph);
bool isPauliLabel(const Nested &value);
/// Such as ((0, 'Z'), (3, 'Z')), a key of OpenFermion's `terms`.
bool isPauliProduct(const Nested &key);
/// The member that lists the edges, if there is one.
const Nested *edgesIn(const Nested &root);

} // namespace qopt
