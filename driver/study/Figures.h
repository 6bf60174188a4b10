#pragma once

#include "driver/report/Figure.h"
#include "driver/study/Summary.h"

namespace qopt::studies {

/// The main figure, which has a panel for each shown measure, and then each measure and each cost's
/// growth on its own.
std::vector<report::Figure> figuresOf(const Summary &summary);

/// Such as "qaoa, p = 2". It leaves out the setting at `skipped`.
std::string labelOf(const Summary &summary, const Group &group, size_t skipped = SIZE_MAX);

} // namespace qopt::studies
