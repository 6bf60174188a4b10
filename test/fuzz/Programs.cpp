#include "driver/Program.h"
#include "formats/Text.h"
#include "frontend/Check.h"
#include "frontend/syntax/Parse.h"
#include "test/fuzz/Fuzz.h"

#include <cstdlib>

void tryInput(std::string_view bytes) {
  using namespace qopt;
  Sources sources;
  const uint32_t file = sources.add(decodeText("fuzz.qopt", bytes));
  const std::string once = formatted(sources, file);
  if (formatted(sources, sources.add({"formatted.qopt", once})) != once)
    std::abort();
  checkProgram(sources, file, standardLibrary());
}
