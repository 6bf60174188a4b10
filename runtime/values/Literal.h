#pragma once

#include "runtime/values/Sequence.h"

// A large constant is data beside a program's machine code, since instructions that build it would
// be slow to compile. A sequence is its shape, a zero byte, its length and its items. A string is
// an empty shape, a zero byte, its length and its bytes. Lengths and numbers take one word each.

namespace qopt {

class LiteralWriter {
public:
  /// Its items must follow.
  void beginSequence(std::string_view shape, size_t length);
  void addNumber(Word number);
  void addText(std::string_view text);

  std::string bytes;
};

/// The bytes must outlive the object, since they hold its shape.
Ref<Object> decodeLiteral(const char *bytes);

} // namespace qopt
