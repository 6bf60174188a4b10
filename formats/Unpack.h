#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace qopt {

/// Of a file, packed or unpacked.
inline constexpr size_t fileSizeLimit = size_t{2} << 30;

/// Whether the bytes are gzip, xz, bzip2 or Zstandard.
bool isCompressed(std::string_view bytes);
/// Throws, naming the file, if they are damaged or unpack to more than the limit.
std::string decompress(const std::string &name, std::string_view bytes);

struct ZipMember {
  std::string name;
  std::string bytes;
};

inline bool isZip(std::string_view bytes) { return bytes.starts_with("PK\3\4"); }
/// The files of an archive, without folders and without what macOS adds. The limit holds for their
/// sum.
std::vector<ZipMember> unzip(const std::string &name, std::string_view bytes);

} // namespace qopt
