#pragma once

#include "formats/Nested.h"

namespace qopt {

/// The type of the numbers in a binary file, in NumPy's terms.
struct NumberType {
  char kind = 'f'; ///< b, i, u, f or c.
  size_t size = 8;
  bool isBigEndian = false;
};

/// Takes numbers from the front of some bytes. Errors name the file.
class ByteReader {
public:
  ByteReader(const Reading &in, std::string_view bytes) : rest(bytes), in(in) {}

  /// Takes "<f8" as well as "float64".
  NumberType typeNamed(std::string_view name) const;

  std::string_view take(size_t size);
  /// Little-endian, of up to 8 bytes.
  uint64_t takeUnsigned(size_t size);
  /// Throws unless it is real and finite.
  double takeNumber(NumberType type);
  size_t takeIndex(NumberType type, size_t count);

  [[noreturn]] void failDamaged() const;

  std::string_view rest;

private:
  const Reading &in;
};

/// The JSON or Python text inside a binary file.
class EmbeddedText {
public:
  EmbeddedText(const Reading &outer, std::string_view text);
  EmbeddedText(const EmbeddedText &) = delete;

  const Nested &operator[](std::string_view key) const { return in.member(root, {key}); }
  /// The sizes under "shape".
  std::vector<size_t> shape() const;

private:
  SourceFile file;
  WarningHandler silent = [](const Diagnostic &) {};
  NestedReading in;

public:
  const Nested root;
};

} // namespace qopt
