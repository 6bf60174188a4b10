#include "formats/Unpack.h"

#include "core/Diagnostic.h"
#include "core/Numbers.h"
#include "core/Polling.h"

#include <bzlib.h>
#include <lzma.h>
#include <minizip/unzip.h>
#include <zlib.h>
#include <zstd.h>

#include <algorithm>
#include <array>
#include <memory>

namespace qopt {
namespace {

using namespace std::string_view_literals;
using Chunk = std::array<char, 1 << 16>;

[[noreturn]] void fail(const std::string &name, std::string message, std::string help = {}) {
  throw Error(Diagnostic{.place = {name}, .message = std::move(message), .help = std::move(help)});
}

void checkSize(const std::string &name, uint64_t size) {
  if (size > fileSizeLimit)
    fail(name, "this unpacks to more than the limit of " + formatBytes(fileSizeLimit));
}

/// What one call of a decoder did.
struct Step {
  size_t read = 0;
  size_t written = 0;
  bool isDamaged = false;
  bool endsStream = false;
};

template <typename Byte>
Byte *bytesOf(const char *data) {
  return reinterpret_cast<Byte *>(const_cast<char *>(data));
}

struct Gzip {
  Gzip() {
    constexpr int gzipWindow = 15 + 16;
    if (inflateInit2(&stream, gzipWindow) != Z_OK)
      throw std::bad_alloc();
  }
  ~Gzip() { inflateEnd(&stream); }

  Step step(std::string_view input, Chunk &output) {
    stream.next_in = bytesOf<Bytef>(input.data());
    stream.avail_in = input.size();
    stream.next_out = bytesOf<Bytef>(output.data());
    stream.avail_out = output.size();
    const int status = inflate(&stream, Z_NO_FLUSH);
    return {input.size() - stream.avail_in, output.size() - stream.avail_out,
            status != Z_OK && status != Z_STREAM_END && status != Z_BUF_ERROR,
            status == Z_STREAM_END};
  }

  z_stream stream{};
};

struct Xz {
  Xz() {
    if (lzma_stream_decoder(&stream, fileSizeLimit / 2, 0) != LZMA_OK)
      throw std::bad_alloc();
  }
  ~Xz() { lzma_end(&stream); }

  Step step(std::string_view input, Chunk &output) {
    stream.next_in = bytesOf<uint8_t>(input.data());
    stream.avail_in = input.size();
    stream.next_out = bytesOf<uint8_t>(output.data());
    stream.avail_out = output.size();
    const lzma_ret status = lzma_code(&stream, LZMA_RUN);
    return {input.size() - stream.avail_in, output.size() - stream.avail_out,
            status != LZMA_OK && status != LZMA_STREAM_END && status != LZMA_BUF_ERROR,
            status == LZMA_STREAM_END};
  }

  lzma_stream stream{};
};

struct Bzip2 {
  Bzip2() {
    if (BZ2_bzDecompressInit(&stream, 0, 0) != BZ_OK)
      throw std::bad_alloc();
  }
  ~Bzip2() { BZ2_bzDecompressEnd(&stream); }

  Step step(std::string_view input, Chunk &output) {
    stream.next_in = bytesOf<char>(input.data());
    stream.avail_in = input.size();
    stream.next_out = output.data();
    stream.avail_out = output.size();
    const int status = BZ2_bzDecompress(&stream);
    return {input.size() - stream.avail_in, output.size() - stream.avail_out,
            status != BZ_OK && status != BZ_STREAM_END, status == BZ_STREAM_END};
  }

  bz_stream stream{};
};

struct Zstandard {
  Zstandard() {
    if (!stream)
      throw std::bad_alloc();
  }
  ~Zstandard() { ZSTD_freeDStream(stream); }

  Step step(std::string_view input, Chunk &output) const {
    ZSTD_inBuffer from{input.data(), input.size(), 0};
    ZSTD_outBuffer to{output.data(), output.size(), 0};
    const size_t status = ZSTD_decompressStream(stream, &to, &from);
    return {from.pos, to.pos, ZSTD_isError(status) != 0, status == 0};
  }

  ZSTD_DStream *stream = ZSTD_createDStream();
};

/// Appends the first `kept` bytes or so to `text`, and returns the whole size.
template <typename Decoder>
size_t decode(const std::string &name, std::string_view kind, std::string_view bytes, size_t kept,
              std::string &text) {
  size_t size = 0;
  Chunk chunk{};
  // Parallel packers write one stream after another, and tapes pad the last with zeros.
  while (bytes.find_first_not_of('\0') != std::string_view::npos) {
    Decoder decoder;
    for (Step step; !step.endsStream; bytes.remove_prefix(step.read)) {
      Polling::poll();
      step = decoder.step(bytes.substr(0, chunk.size()), chunk);
      if (step.isDamaged || (step.read + step.written == 0 && !step.endsStream))
        fail(name, "this " + std::string(kind) + " file is " +
                       (step.isDamaged ? "damaged" : "cut short"));
      checkSize(name, size += step.written);
      if (size <= kept)
        text.append(chunk.data(), step.written);
    }
  }
  return size;
}

template <typename Decoder>
std::string decodeAll(const std::string &name, std::string_view kind, std::string_view bytes) {
  // A large file is measured first, so that one past the limit is refused before it takes memory.
  constexpr size_t keptUnmeasured = 32 << 20;
  std::string text;
  if (const size_t size = decode<Decoder>(name, kind, bytes, keptUnmeasured, text);
      size > text.size()) {
    text.clear();
    text.reserve(size);
    decode<Decoder>(name, kind, bytes, size, text);
  }
  return text;
}

bool isGzip(std::string_view bytes) { return bytes.starts_with("\x1F\x8B"); }
bool isXz(std::string_view bytes) { return bytes.starts_with("\3757zXZ\0"sv); }
bool isBzip2(std::string_view bytes) {
  return bytes.starts_with("BZh") && bytes.size() > 9 &&
         (bytes.substr(4, 6) == "1AY&SY" || bytes.substr(4, 6) == "\x17rE8P\x90");
}
/// pzstd starts with a frame that decoders skip.
bool isZstandard(std::string_view bytes) {
  return bytes.starts_with("\x28\xB5\x2F\xFD") || bytes.starts_with("P*M\x18");
}

/// Lets minizip read from memory.
struct MemoryFile {
  /// The versions of minizip differ in their integer types.
  using Offset = decltype(unz_file_info64::compressed_size);

  static MemoryFile &of(void *stream) { return *static_cast<MemoryFile *>(stream); }

  zlib_filefunc64_def functions() {
    return {.zopen64_file = [](void *self, const void *, int) { return self; },
            .zread_file = [](void *, void *stream, void *buffer, auto size) -> decltype(size) {
              MemoryFile &file = of(stream);
              const size_t count =
                  file.bytes.copy(static_cast<char *>(buffer), size, file.position);
              file.position += count;
              return count;
            },
            .ztell64_file = [](void *, void *stream) -> Offset { return of(stream).position; },
            .zseek64_file = [](void *, void *stream, Offset offset, int origin) -> long {
              MemoryFile &file = of(stream);
              offset += origin == ZLIB_FILEFUNC_SEEK_CUR   ? file.position
                        : origin == ZLIB_FILEFUNC_SEEK_END ? file.bytes.size()
                                                           : 0;
              file.position = std::min<size_t>(offset, file.bytes.size());
              return offset == file.position ? 0 : -1;
            },
            .zclose_file = [](void *, void *) { return 0; },
            .zerror_file = [](void *, void *) { return 0; },
            .opaque = this};
  }

  std::string_view bytes;
  size_t position = 0;
};

} // namespace

bool isCompressed(std::string_view bytes) {
  return isGzip(bytes) || isXz(bytes) || isBzip2(bytes) || isZstandard(bytes);
}

std::string decompress(const std::string &name, std::string_view bytes) {
  return isGzip(bytes)    ? decodeAll<Gzip>(name, "gzip", bytes)
         : isXz(bytes)    ? decodeAll<Xz>(name, "xz", bytes)
         : isBzip2(bytes) ? decodeAll<Bzip2>(name, "bzip2", bytes)
                          : decodeAll<Zstandard>(name, "Zstandard", bytes);
}

std::vector<ZipMember> unzip(const std::string &name, std::string_view bytes) {
  const auto require = [&](bool holds) {
    if (!holds)
      fail(name, "this zip archive is damaged or cut short");
  };
  MemoryFile memory{bytes};
  zlib_filefunc64_def functions = memory.functions();
  const std::unique_ptr<void, int (*)(unzFile)> archive(unzOpen2_64("", &functions), unzClose);
  require(archive != nullptr);

  std::vector<ZipMember> members;
  uint64_t total = 0;
  Chunk chunk{};
  unz_global_info64 whole{};
  require(unzGetGlobalInfo64(archive.get(), &whole) == UNZ_OK);
  for (uint64_t entry = 0; entry < whole.number_entry; ++entry) {
    Polling::poll();
    const int status =
        entry == 0 ? unzGoToFirstFile(archive.get()) : unzGoToNextFile(archive.get());
    unz_file_info64 info{};
    require(status == UNZ_OK &&
            unzGetCurrentFileInfo64(archive.get(), &info, chunk.data(), UINT16_MAX, nullptr, 0,
                                    nullptr, 0) == UNZ_OK);
    ZipMember member{.name = std::string(chunk.data(), info.size_filename)};
    if (member.name.ends_with('/') || member.name.starts_with("__MACOSX/") ||
        member.name.ends_with(".DS_Store"))
      continue;
    if ((info.flag & 1) != 0 ||
        (info.compression_method != 0 && info.compression_method != Z_DEFLATED))
      fail(name, "this zip archive is encrypted, or packed by another method than deflate",
           "unpack it first");
    checkSize(name, info.uncompressed_size);
    checkSize(name, total += info.uncompressed_size);
    require(unzOpenCurrentFile(archive.get()) == UNZ_OK);
    while (const int count = unzReadCurrentFile(archive.get(), chunk.data(), chunk.size())) {
      Polling::poll();
      require(count > 0 && member.bytes.size() + count <= info.uncompressed_size);
      member.bytes.append(chunk.data(), count);
    }
    require(unzCloseCurrentFile(archive.get()) == UNZ_OK &&
            member.bytes.size() == info.uncompressed_size);
    members.push_back(std::move(member));
  }
  return members;
}

} // namespace qopt
