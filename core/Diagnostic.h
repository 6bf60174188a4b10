#pragma once

#include <cstdint>
#include <exception>
#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace qopt {

/// A place in a text file, with the line itself, so that it outlives the file's contents.
struct Excerpt {
  std::string file;
  uint32_t line = 0;   ///< From 1; 0 when the whole file is meant.
  uint32_t column = 0; ///< From 1, in characters.
  std::string text;
};

enum class Severity : uint8_t { Error, Warning };

struct Note {
  Excerpt place;
  std::string message;
};

/// A message for the user: where, what is wrong, and what to do.
struct Diagnostic {
  Severity severity = Severity::Error;
  Excerpt place;
  std::string message;
  std::string help;
  std::vector<Note> notes;
  std::vector<Diagnostic> others; ///< Further errors that were found in the same go.

  /// `file:line:column: error: cause`, the line with a caret, the help and the notes.
  std::string render() const;
};

using WarningHandler = std::function<void(Diagnostic)>;

/// A fault in the user's program or data. Code that does not know the place leaves it empty, and
/// whoever knows it fills it in.
class Error : public std::exception {
public:
  explicit Error(std::string message, std::string help = {});
  explicit Error(Diagnostic diagnostic) : diagnostic(std::move(diagnostic)) {}
  const char *what() const noexcept override { return diagnostic.message.c_str(); }

  Diagnostic diagnostic;
};

/// A simulator does not take this circuit or measurement, or it would not fit in memory. Only this
/// lets `auto` turn to another one.
class NotApplicable : public Error {
public:
  using Error::Error;
};

/// A broken invariant of qopt's own. Nothing falls back from it, and it never blames the user.
class InternalError : public Error {
public:
  explicit InternalError(std::string message)
      : Error(std::move(message), "this is a fault in qopt, not in your program") {}
};

/// Replaces control characters, so that text from a file cannot drive a terminal.
std::string printable(std::string_view text);

std::string quote(std::string_view text);
std::string join(std::span<const std::string> parts, std::string_view separator);

/// "1 term", "2 terms".
std::string countOf(uint64_t count, std::string_view noun);

/// "did you mean 'x'?" for the closest candidate, or nothing when none is close.
std::string suggestName(std::string_view name, std::span<const std::string> candidates);

} // namespace qopt
