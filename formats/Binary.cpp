#include "formats/Binary.h"

#include "core/Numbers.h"
#include "core/Polling.h"

#include <algorithm>
#include <bit>
#include <cmath>

namespace qopt {
namespace {

double fromHalfPrecision(uint64_t bits) {
  const int exponent = static_cast<int>(bits >> 10 & 31);
  const auto fraction = static_cast<double>(bits & 1023);
  const double magnitude = exponent == 31  ? HUGE_VAL
                           : exponent == 0 ? std::ldexp(fraction, -24)
                                           : std::ldexp(1024 + fraction, exponent - 25);
  return bits >> 15 == 0 ? magnitude : -magnitude;
}

} // namespace

NumberType ByteReader::typeNamed(std::string_view name) const {
  const size_t sizeStart = std::min(name.find_first_of("0123456789"), name.size());
  const bool hasOrder = name.find_first_of("<>|=") == 0;
  const size_t number = parseInt(name.substr(sizeStart)).value_or(0);
  const NumberType type{name.size() > 1 ? name[hasOrder] : '?', hasOrder ? number : number / 8,
                        name.starts_with('>')};
  const size_t partSize = type.kind == 'c' ? type.size / 2 : type.size;
  const bool isReal = type.kind == 'f' || type.kind == 'c';
  if (type.kind == 'O')
    in.failAt(0, "this array holds pickled Python objects, which only Python can load",
              "save an array of numbers, or a sparse matrix with scipy.sparse.save_npz");
  if ((!isReal && type.kind != 'b' && type.kind != 'i' && type.kind != 'u') ||
      !std::has_single_bit(type.size) || partSize > 8 || partSize < 1U + isReal)
    in.failAt(0, "qopt does not read numbers of the type " + quote(name), "save them as float64");
  return type;
}

void ByteReader::failDamaged() const { in.failAt(0, "this file is damaged or cut short"); }

std::string_view ByteReader::take(size_t size) {
  if (size > rest.size())
    failDamaged();
  const std::string_view taken = rest.substr(0, size);
  rest.remove_prefix(size);
  return taken;
}

uint64_t ByteReader::takeUnsigned(size_t size) {
  uint64_t value = 0;
  for (size_t shift = 0; const uint8_t byte : take(size))
    value |= uint64_t{byte} << 8 * shift++;
  return value;
}

double ByteReader::takeNumber(NumberType type) {
  if (type.kind == 'c') {
    const NumberType part{'f', type.size / 2, type.isBigEndian};
    const double real = takeNumber(part);
    if (takeNumber(part) != 0)
      in.failAt(0, "this file holds a number that is not real");
    return real;
  }
  Polling::poll();
  const size_t spare = 64 - 8 * type.size;
  uint64_t bits = takeUnsigned(type.size);
  if (type.isBigEndian)
    bits = __builtin_bswap64(bits) >> spare;
  const double value = type.kind == 'i'
                           ? static_cast<double>(static_cast<int64_t>(bits << spare) >> spare)
                       : type.kind != 'f' ? static_cast<double>(bits)
                       : type.size == 8   ? std::bit_cast<double>(bits)
                       : type.size == 4   ? std::bit_cast<float>(static_cast<uint32_t>(bits))
                                          : fromHalfPrecision(bits);
  if (!std::isfinite(value))
    in.failAt(0, "this file holds a number that is not finite");
  return value;
}

size_t ByteReader::takeIndex(NumberType type, size_t count) {
  const double index = takeNumber(type);
  if (index < 0 || index >= static_cast<double>(count) || index != std::round(index))
    failDamaged();
  return static_cast<size_t>(index);
}

EmbeddedText::EmbeddedText(const Reading &outer, std::string_view text)
    : file{outer.file.name, std::string(text)}, in(file, silent), root(in.parse(file.text)) {}

std::vector<size_t> EmbeddedText::shape() const {
  std::vector<size_t> sizes;
  for (const Nested &size : in.list((*this)["shape"]))
    sizes.push_back(in.integer(size, "a size", 0, INT32_MAX));
  return sizes;
}

} // namespace qopt
