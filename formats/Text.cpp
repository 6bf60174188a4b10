#include "formats/Text.h"

#include "core/Numbers.h"
#include "core/Polling.h"
#include "formats/Unpack.h"

#include <boost/locale/utf.hpp>

#include <algorithm>
#include <array>
#include <filesystem>
#include <fstream>
#include <optional>
#include <system_error>

namespace qopt {
namespace {

namespace utf = boost::locale::utf;

void pollAt(size_t position) {
  if (position % 4096 == 0)
    Polling::poll();
}

/// Nothing if the units are not valid UTF-8 or UTF-16.
template <typename Unit>
std::optional<std::string> recoded(std::basic_string_view<Unit> units) {
  std::string text;
  for (auto next = units.begin(); next != units.end();) {
    pollAt(text.size());
    const utf::code_point point = utf::utf_traits<Unit>::decode(next, units.end());
    if (point == utf::illegal || point == utf::incomplete)
      return std::nullopt;
    utf::utf_traits<char>::encode(point, std::back_inserter(text));
  }
  return text;
}

std::optional<std::string> fromUtf16(std::string_view bytes, bool bigEndian) {
  std::u16string units;
  for (size_t at = 0; at + 1 < bytes.size(); at += 2) {
    pollAt(at);
    units += static_cast<char16_t>(static_cast<uint8_t>(bytes[at + !bigEndian]) << 8 |
                                   static_cast<uint8_t>(bytes[at + bigEndian]));
  }
  return bytes.size() % 2 == 0 ? recoded<char16_t>(units) : std::nullopt;
}

/// Latin-1, with the printable characters that Windows puts among its control codes.
char32_t fromWindows1252(unsigned char byte) {
  constexpr std::u32string_view upper = U"€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8DŽ\x8F\x90‘’“”•–—˜™š›œ\x9DžŸ";
  return byte >= 0x80 && byte < 0xA0 ? upper[byte - 0x80] : byte;
}

std::optional<std::string> toUtf8(std::string_view bytes) {
  // Without a byte-order mark, UTF-16 shows as a zero beside the first character.
  if (bytes.starts_with("\xFF\xFE") || (bytes.size() > 1 && bytes[0] != 0 && bytes[1] == 0))
    return fromUtf16(bytes, false);
  if (bytes.starts_with("\xFE\xFF") || (bytes.size() > 1 && bytes[0] == 0 && bytes[1] != 0))
    return fromUtf16(bytes, true);
  if (auto text = recoded(bytes))
    return text;
  std::string text;
  for (const unsigned char byte : bytes) {
    pollAt(text.size());
    utf::utf_traits<char>::encode(fromWindows1252(byte), std::back_inserter(text));
  }
  return text;
}

[[noreturn]] void fail(const std::string &name, std::string message, std::string help) {
  throw Error(Diagnostic{.place = {name}, .message = std::move(message), .help = std::move(help)});
}

/// For binary files that people take for data files.
void refuseKnownBinary(const std::string &name, std::string_view bytes) {
  constexpr size_t tarMagicOffset = 257;
  if (bytes.size() > tarMagicOffset && bytes.substr(tarMagicOffset).starts_with("ustar"))
    fail(name, "this is a tar archive", "unpack it, and give one of its files");
  if (bytes.size() > 1 && bytes[0] == '\x80' && bytes[1] >= 2 && bytes[1] <= 5)
    fail(name, "this is a Python pickle, which only Python can load",
         "pass the object to qopt.solve in Python, or save it with numpy.save or as JSON");
  if (bytes.starts_with("\xD0\xCF\x11\xE0"))
    fail(name, "this is an Office document", "save the sheet as CSV");
}

SourceFile textOf(std::string name, std::string_view bytes) {
  SourceFile file{.name = std::move(name)};
  const auto isPlain = [](char byte) {
    return (byte >= ' ' && byte <= '~') || byte == '\n' || byte == '\t';
  };
  constexpr size_t pieceSize = 1 << 20;
  file.text.reserve(bytes.size());
  while (file.text.size() < bytes.size()) {
    Polling::poll();
    const std::string_view piece = bytes.substr(file.text.size(), pieceSize);
    if (!std::ranges::all_of(piece, isPlain))
      break;
    file.text += piece;
  }
  if (file.text.size() == bytes.size())
    return file;

  const std::optional<std::string> converted = toUtf8(bytes);
  if (!converted || converted->find('\0') != std::string::npos) {
    refuseKnownBinary(file.name, bytes);
    fail(file.name, "this is not a text file",
         "unpack it if it is an archive, or save it as CSV or UTF-8 text");
  }
  const std::string &utf8 = *converted;
  file.text.clear();
  constexpr auto replacements = std::to_array<std::pair<std::string_view, std::string_view>>({
      {"\r\n", "\n"},
      {"\r", "\n"},
      {"\xEF\xBB\xBF", ""}, // A byte-order mark, also where two files were joined.
      {"\xC2\xA0", " "},    // A no-break space.
      {"\x1A", ""},         // The end-of-file mark of DOS.
  });
  file.text.reserve(utf8.size());
  for (std::string_view rest = utf8; !rest.empty();) {
    pollAt(rest.size());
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

/// Takes off each layer of packing. `storage` holds the result, and `member` gets the name that the
/// file has in its archive.
std::string_view unpacked(const std::string &name, std::string_view bytes, std::string &storage,
                          std::string &member) {
  constexpr size_t mostLayers = 3;
  for (size_t layer = 0; layer < mostLayers && (isCompressed(bytes) || isZip(bytes)); ++layer) {
    if (isCompressed(bytes)) {
      bytes = storage = decompress(name, bytes);
      continue;
    }
    std::vector<ZipMember> members = unzip(name, bytes);
    const auto isArray = [](const ZipMember &file) { return file.name.ends_with(".npy"); };
    if (!members.empty() && std::ranges::all_of(members, isArray))
      break;
    if (std::ranges::any_of(members, [](const ZipMember &file) {
          return file.name == "[Content_Types].xml" || file.name == "mimetype";
        }))
      fail(name, "this is a spreadsheet or another office document", "save the sheet as CSV");
    if (members.size() != 1)
      fail(name, "this zip archive holds " + countOf(members.size(), "file"),
           "unpack it, and give one of them");
    member = "/" + members[0].name;
    bytes = storage = std::move(members[0].bytes);
  }
  return bytes;
}

std::string bytesOfFile(const std::string &path) {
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
    Polling::poll();
    bytes.append(chunk.data(), stream.gcount());
    if (bytes.size() > fileSizeLimit)
      throw Error(quote(path) + " is larger than the limit of " + formatBytes(fileSizeLimit));
  }
  if (stream.bad())
    throw Error("cannot read " + quote(path) + ": " + std::generic_category().message(errno));
  return bytes;
}

} // namespace

bool isBinaryData(std::string_view bytes) {
  // dimod's names end in a version byte, which no text has.
  constexpr size_t magicSize = 12;
  return bytes.starts_with("\x93NUMPY") || isZip(bytes) ||
         (bytes.starts_with("DIMOD") &&
          bytes.substr(0, magicSize).find('\0') != std::string_view::npos);
}

SourceFile decodeText(std::string name, std::string_view bytes) {
  std::string storage;
  std::string member;
  bytes = unpacked(name, bytes, storage, member);
  return textOf(std::move(name), bytes);
}

SourceFile decodeData(std::string name, std::string_view bytes) {
  std::string storage;
  std::string member;
  bytes = unpacked(name, bytes, storage, member);
  name += member;
  if (isBinaryData(bytes))
    return {std::move(name), std::string(bytes)};
  return textOf(std::move(name), bytes);
}

SourceFile readTextFile(const std::string &path) { return decodeText(path, bytesOfFile(path)); }

SourceFile readTextOrBinaryFile(const std::string &path) {
  return decodeData(path, bytesOfFile(path));
}

} // namespace qopt
