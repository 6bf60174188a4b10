#include "driver/Decode.h"
#include "formats/Text.h"
#include "test/fuzz/Fuzz.h"

/// A manifest, and after a zero byte the counts.
void tryInput(std::string_view bytes) {
  using namespace qopt;
  const SourceFile manifest = decodeText("manifest", takeUntil('\0', bytes));
  decode(readManifest(manifest), decodeText("counts", bytes));
}
