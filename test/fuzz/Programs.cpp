#include "core/formats/Text.h"
#include "frontend/Check.h"
#include "frontend/syntax/Parse.h"
#include "test/fuzz/Fuzz.h"

#include <cstdlib>
#include <filesystem>

using namespace qopt;

// From its files, since the embedded copy would bring the whole driver with it.
static Library readLibrary() {
  static std::map<std::string, std::string> texts;
  for (const auto &entry : std::filesystem::directory_iterator(QOPT_SOURCE_DIR "/stdlib"))
    texts[entry.path().stem()] = readTextFile(entry.path()).text;
  return {texts.begin(), texts.end()};
}

void tryInput(std::string_view bytes) {
  static const Library library = readLibrary();
  Sources sources;
  const uint32_t file = sources.add(decodeText("fuzz.qopt", bytes));
  const std::string once = formatted(sources, file);
  if (formatted(sources, sources.add({"formatted.qopt", once})) != once)
    std::abort();
  checkProgram(sources, file, library);
}
