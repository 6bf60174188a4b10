#include "runtime/values/Literal.h"

#include <cstring>

namespace qopt {
namespace {

Word readWord(const char *&next) {
  Word word = 0;
  std::memcpy(&word, std::exchange(next, next + sizeof(Word)), sizeof(Word));
  return word;
}

Word readObject(const char *&next) {
  const char *shape = std::exchange(next, next + std::strlen(next) + 1);
  const size_t length = readWord(next);
  if (*shape == '\0')
    return make<Text>(std::exchange(next, next + length), length).leak();
  Ref<Sequence> sequence = make<Sequence>(shape, length);
  sequence->fill([&](size_t index) {
    return sequence->kindAt(index) == kind::object ? readObject(next) : readWord(next);
  });
  return sequence.leak();
}

} // namespace

void LiteralWriter::beginSequence(std::string_view shape, size_t length) {
  bytes.append(shape).push_back('\0');
  addNumber(length);
}

void LiteralWriter::addNumber(Word number) {
  bytes.append(reinterpret_cast<const char *>(&number), sizeof(Word));
}

void LiteralWriter::addText(std::string_view text) {
  beginSequence("", text.size());
  bytes += text;
}

Ref<Object> decodeLiteral(const char *bytes) { return Ref<Object>::adopt(readObject(bytes)); }

} // namespace qopt
