#include "formats/devices/DeviceFile.h"
#include "test/fuzz/Fuzz.h"

#include <fstream>

/// A device document, and after a zero byte its calibration. It writes into the working folder.
void tryInput(std::string_view bytes) {
  std::ofstream("conf_fuzz.json") << takeUntil('\0', bytes);
  std::ofstream("props_fuzz.json") << bytes;
  qopt::readDevice("conf_fuzz.json", renderWarning);
}
