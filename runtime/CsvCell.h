#pragma once

#include "formats/Csv.h"
#include "runtime/Datum.h"

namespace qopt {

/// Numbers and truth values are bare. All else stays text in a spreadsheet.
inline std::string csvCellOf(const Datum &value) {
  const bool isText = std::holds_alternative<std::string>(value.value) ||
                      std::holds_alternative<Datum::List>(value.value);
  return isText ? csvTextCell(toString(value)) : toString(value);
}

} // namespace qopt
