#pragma once

#include "core/Source.h"

#include <optional>

namespace qopt {

/// Something that may recur all over a file, and is reported once, where it first happens.
struct Occurrences {
  size_t count = 0;
  size_t firstOffset = 0;

  void note(size_t offset) {
    if (count++ == 0)
      firstOffset = offset;
  }
};

/// What a number's own text says about the decimal mark. "1,234" and "1.234" say nothing.
enum class DecimalMark : uint8_t { None, Point, Comma, Unclear };
DecimalMark decimalMarkOf(std::string_view text);

/// A finite number with either decimal mark. An unclear mark is taken as decimal.
std::optional<double> parseDecimal(std::string_view text);

bool equalsIgnoringCase(std::string_view text, std::string_view lowerCase);
std::string lowered(std::string_view text);

/// A binary file has no lines, so there it is the whole file.
Excerpt placeIn(const SourceFile &file, size_t offset);

/// What all readers share: pointing into the file, and reading numbers.
class Reading {
public:
  Reading(const SourceFile &file, const WarningHandler &warn) : file(file), warn(warn) {}

  /// `part` is a view of the file's text.
  size_t offsetOf(std::string_view part) const { return part.data() - file.text.data(); }

  Diagnostic errorAt(size_t offset, std::string message, std::string help = {}) const;
  [[noreturn]] void failAt(size_t offset, std::string message, std::string help = {}) const;
  void warnAt(size_t offset, std::string message, std::string help = {}) const;

  static constexpr size_t mostTitleRows = 5;
  /// Says nothing of no rows.
  void warnOfTitle(size_t offset, size_t rows) const;

  /// `what` is such as "an edge weight". A comma is decimal unless it may group thousands.
  double realOf(std::string_view part, std::string_view what, bool isCommaDecimal = false);
  int64_t integerOf(std::string_view part, std::string_view what, int64_t least,
                    int64_t most) const;

  /// For a count in a header, at `offset`, that the body contradicts.
  void requireCount(size_t offset, size_t declared, size_t found, std::string_view noun) const;
  /// Which of a file's `count` instances is meant, from 1. Throws unless that is clear.
  size_t chosenInstance(size_t offset, size_t count, std::optional<size_t> wanted) const;

  const SourceFile &file;

private:
  const WarningHandler &warn;
  bool hasWarnedOfDigits = false;
};

} // namespace qopt
