#include "core/formats/Text.h"

#include "core/Numbers.h"

#include <boost/locale/encoding_utf.hpp>

#include <zlib.h>

#include <algorithm>
#include <array>
#include <filesystem>
#include <fstream>
#include <memory>
#include <system_error>

namespace qopt {
namespace {

using boost::locale::conv::utf_to_utf;

constexpr size_t fileSizeLimit = size_t{2} << 30;

std::string fromUtf16(std::string_view bytes, bool bigEndian) {
  std::u16string units;
  for (size_t at = 0; at + 1 < bytes.size(); at += 2)
    units += static_cast<char16_t>(static_cast<uint8_t>(bytes[at + !bigEndian]) << 8 |
                                   static_cast<uint8_t>(bytes[at + bigEndian]));
  if (bytes.size() % 2 != 0)
    throw boost::locale::conv::conversion_error();
  return utf_to_utf<char>(units, boost::locale::conv::stop);
}

bool isGzip(std::string_view bytes) { return bytes.starts_with("\x1F\x8B"); }

Error gzipFault(const std::string &name, std::string message) {
  return Error(Diagnostic{.place = {.file = name}, .message = std::move(message)});
}

template <class Receiver>
void unzipInPieces(const std::string &name, std::string_view bytes, Receiver receive) {
  constexpr int gzipWindow = 15 + 16;
  z_stream stream{.next_in = reinterpret_cast<Bytef *>(const_cast<char *>(bytes.data())),
                  .avail_in = static_cast<uInt>(bytes.size())};
  if (inflateInit2(&stream, gzipWindow) != Z_OK)
    throw std::bad_alloc();
  const std::unique_ptr<z_stream, int (*)(z_stream *)> closer(&stream, inflateEnd);
  std::array<char, 1 << 16> chunk{};
  while (true) {
    stream.next_out = reinterpret_cast<Bytef *>(chunk.data());
    stream.avail_out = chunk.size();
    const int status = inflate(&stream, Z_NO_FLUSH);
    if (status != Z_OK && status != Z_STREAM_END)
      throw gzipFault(name, status == Z_BUF_ERROR ? "this gzip file is cut short"
                                                  : "this gzip file is damaged");
    receive(std::string_view(chunk.data(), chunk.size() - stream.avail_out));
    if (status == Z_STREAM_END && stream.avail_in == 0)
      return;
    if (status == Z_STREAM_END)
      inflateReset(&stream); // Another member follows.
  }
}

std::string unzipped(const std::string &name, std::string_view bytes) {
  // Measured first, so that a file past the limit is refused before it takes any memory.
  size_t size = 0;
  unzipInPieces(name, bytes, [&](std::string_view piece) {
    size += piece.size();
    if (size > fileSizeLimit)
      throw gzipFault(name, "this unpacks to more than the limit of " + formatBytes(fileSizeLimit));
  });
  std::string text;
  text.reserve(size);
  unzipInPieces(name, bytes, [&](std::string_view piece) { text += piece; });
  return text;
}

/// Latin-1, with the printable characters that Windows puts among its control codes.
char32_t fromWindows1252(unsigned char byte) {
  constexpr std::u32string_view upper = U"€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8DŽ\x8F\x90‘’“”•–—˜™š›œ\x9DžŸ";
  return byte >= 0x80 && byte < 0xA0 ? upper[byte - 0x80] : byte;
}

std::string toUtf8(std::string_view bytes) {
  // Without a byte-order mark, UTF-16 shows as a zero beside the first character.
  if (bytes.starts_with("\xFF\xFE") || (bytes.size() > 1 && bytes[0] != 0 && bytes[1] == 0))
    return fromUtf16(bytes, false);
  if (bytes.starts_with("\xFE\xFF") || (bytes.size() > 1 && bytes[0] == 0 && bytes[1] != 0))
    return fromUtf16(bytes, true);
  try {
    return utf_to_utf<char>(bytes.begin(), bytes.end(), boost::locale::conv::stop);
  } catch (const boost::locale::conv::conversion_error &) {
    std::u32string latin1;
    for (const unsigned char byte : bytes)
      latin1 += fromWindows1252(byte);
    return utf_to_utf<char>(latin1);
  }
}

} // namespace

SourceFile decodeText(std::string name, std::string_view bytes) {
  std::string unpacked;
  if (isGzip(bytes))
    bytes = unpacked = unzipped(name, bytes);
  SourceFile file{.name = std::move(name)};
  const auto isPlain = [](char byte) {
    return (byte >= ' ' && byte <= '~') || byte == '\n' || byte == '\t';
  };
  if (std::ranges::all_of(bytes, isPlain)) {
    file.text = bytes;
    return file;
  }
  const auto notText = [&] {
    return Error(
        Diagnostic{.place = {.file = file.name},
                   .message = "this is not a text file",
                   .help = "unpack it if it is an archive, or save it as CSV or UTF-8 text"});
  };
  std::string utf8;
  try {
    utf8 = toUtf8(bytes);
  } catch (const boost::locale::conv::conversion_error &) {
    throw notText();
  }
  if (utf8.find('\0') != std::string::npos)
    throw notText();

  constexpr auto replacements = std::to_array<std::pair<std::string_view, std::string_view>>({
      {"\r\n", "\n"},
      {"\r", "\n"},
      {"\xEF\xBB\xBF", ""}, // A byte-order mark, also where two files were joined.
      {"\xC2\xA0", " "},    // A no-break space.
      {"\x1A", ""},         // The end-of-file mark of DOS.
  });
  file.text.reserve(utf8.size());
  for (std::string_view rest = utf8; !rest.empty();) {
    std::pair step{rest.substr(0, 1), rest.substr(0, 1)};
    for (const auto &replacement : replacements) {
      if (rest.front() == replacement.first.front() && rest.starts_with(replacement.first)) {
        step = replacement;
        break;
      }
    }
    file.text += step.second;
    rest.remove_prefix(step.first.size());
  }
  return file;
}

SourceFile readTextFile(const std::string &path) {
  std::error_code ignored;
  if (std::filesystem::is_directory(path, ignored))
    throw Error("cannot read " + quote(path) + ": it is a folder");
  std::ifstream stream(path, std::ios::binary);
  if (!stream)
    throw Error("cannot read " + quote(path) + ": " + std::generic_category().message(errno));
  std::string bytes;
  // A pipe has no size.
  if (const uintmax_t size = std::filesystem::file_size(path, ignored); size <= fileSizeLimit)
    bytes.reserve(size);
  std::array<char, 1 << 16> chunk{};
  while (stream.read(chunk.data(), chunk.size()) || stream.gcount() > 0) {
    bytes.append(chunk.data(), stream.gcount());
    if (bytes.size() > fileSizeLimit)
      throw Error(quote(path) + " is larger than the limit of " + formatBytes(fileSizeLimit));
  }
  if (stream.bad())
    throw Error("cannot read " + quote(path) + ": " + std::generic_category().message(errno));
  return decodeText(path, bytes);
}

} // namespace qopt
