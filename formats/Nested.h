#pragma once

#include "formats/Reading.h"

namespace qopt {

/// A value as Python prints it or as JSON holds it: lists, tuples, dictionaries, strings and bare
/// words. It is a view of the file's text, so that an error can point at it.
struct Nested {
  enum class Kind : uint8_t { Word, Text, List, Mapping };

  bool isList() const { return kind == Kind::List; }
  bool isMapping() const { return kind == Kind::Mapping; }
  bool isScalar() const { return !isList() && !isMapping(); }
  bool isTrue() const { return source == "true" || source == "True" || source == "1"; }
  bool isNumber() const { return kind == Kind::Word && parseDecimal(source); }

  /// The value under the first of the keys that is there, in any letter case, unless it is null.
  const Nested *find(std::initializer_list<std::string_view> names) const;
  /// A string without its escapes, a word, or a tuple such as "(a, 1)".
  std::string name() const;

  Kind kind = Kind::Word;
  std::string_view source;   ///< A string's is without its quotes.
  std::vector<Nested> items; ///< Of a list, or the values of a mapping.
  std::vector<Nested> keys;
};

/// Whether the text starts as a dictionary or a list of lists does.
bool looksNested(std::string_view text);

class NestedReading : public Reading {
public:
  using Reading::Reading;

  /// `part` is a view of the file's text. A call such as `array([1, 2], dtype=int)` gives its one
  /// argument, or else the list of its arguments.
  Nested parse(std::string_view part) const;

  [[noreturn]] void fail(const Nested &value, std::string message, std::string help = {}) const {
    failAt(offsetOf(value.source), std::move(message), std::move(help));
  }
  /// These throw for a value of another kind.
  const Nested &member(const Nested &mapping, std::initializer_list<std::string_view> names) const;
  const std::vector<Nested> &list(const Nested &value, std::optional<size_t> size = {}) const;
  double real(const Nested &value, std::string_view what);
  int64_t integer(const Nested &value, std::string_view what, int64_t least, int64_t most) const;
};

/// Whether it is a list of lists of scalars, each as long as the whole.
bool isSquare(const Nested &value);
/// Whether a square list of lists also reads as three different entries [i, j, value].
bool mayListEntries(const Nested &square);
/// The parts of a tuple, also of one that JSON holds as a string such as "(0, 1)" or "0,1".
std::vector<Nested> labelsOfKey(const NestedReading &in, const Nested &key);

} // namespace qopt
