#pragma once

#include "driver/report/Scale.h"

namespace qopt::report {

/// Widens the scales to hold the cells and their values.
void includeCells(const HeatMap &map, Scale &x, Scale &y, Scale &colour);

/// A cell whose value cannot be shown stays white.
Html drawCells(const HeatMap &map, const Scale &x, const Scale &y, const Scale &colour);
/// The strip of a colour bar, without its ticks.
Html drawColours(const Scale &colour, double left, double right);

} // namespace qopt::report
