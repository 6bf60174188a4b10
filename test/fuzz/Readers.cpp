#include "core/Polling.h"
#include "formats/DataFile.h"
#include "formats/Sheet.h"
#include "formats/Text.h"
#include "test/fuzz/Fuzz.h"

#include <algorithm>

/// The first line is a format, "table", or else a file name to detect the format by. After it may
/// come " graph", " binary" or " spin".
void tryInput(std::string_view bytes) {
  using namespace qopt;
  const std::string line = takeUntil('\n', bytes);
  const std::string name = line.substr(0, line.find(' '));
  // A few bytes may declare millions of variables, so this cancels as a time limit would.
  constexpr size_t mostPolls = 100'000;
  size_t polls = 0;
  const Polling::Function limit = [&] {
    if (++polls > mostPolls)
      throw Error("this was cancelled");
  };
  const Polling polling(&limit);

  const SourceFile file = decodeData(name, bytes);
  ReadOptions options;
  if (const auto found = std::ranges::find(dataFormatNames(), name);
      found != dataFormatNames().end())
    options.format = static_cast<DataFormat>(found - dataFormatNames().begin());
  if (line.ends_with(" binary") || line.ends_with(" spin"))
    options.variables = line.ends_with(" spin") ? VariableKind::Spin : VariableKind::Binary;
  if (name == "table")
    Sheet(file, renderWarning).numbers();
  else if (line.ends_with(" graph"))
    readGraph(file, options, renderWarning);
  else
    readModel(file, options, renderWarning);
}
