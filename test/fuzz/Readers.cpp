#include "core/formats/DataFile.h"
#include "core/formats/Sheet.h"
#include "core/formats/Text.h"
#include "test/fuzz/Fuzz.h"

#include <algorithm>

/// The first line is a format, "table", or else a file name to detect the format by.
void tryInput(std::string_view bytes) {
  using namespace qopt;
  const std::string name = takeUntil('\n', bytes);
  const SourceFile file = decodeText(name, bytes);
  ReadOptions options;
  if (const auto *found = std::ranges::find(dataFormatNames, name); found != dataFormatNames.end())
    options.format = static_cast<DataFormat>(found - dataFormatNames.begin());
  if (name == "table")
    Sheet(file, renderWarning).numbers();
  else if (options.format ? *options.format >= DataFormat::Dimacs : name.starts_with("graph"))
    readGraph(file, options, renderWarning);
  else
    readModel(file, options, renderWarning);
}
