#include "core/formats/Readers.h"

namespace qopt {

Model readQplib(const SourceFile &, const ReadOptions &, const WarningHandler &) {
  throw Error("qopt does not read QPLIB files");
}

} // namespace qopt
