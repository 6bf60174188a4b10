#pragma once

#include "driver/report/Scale.h"

// The series of a panel, and their legend.

namespace qopt::report {

/// Gives each name a colour, a marker and a hatching, so that series differ in grey too.
class Legend {
public:
  explicit Legend(const Figure &figure);

  size_t styleOf(const Panel &panel, const Series &series) const;
  /// Draws it in rows from `top` on, and moves that to below them.
  Html draw(double left, double right, double &top) const;

private:
  std::vector<std::pair<std::string, Mark>> entries;
};

/// Widens both scales to hold the panel's series.
void includeSeries(const Panel &panel, Scale &x, Scale &y);

Html drawSeries(const Panel &panel, const Legend &legend, const Scale &x, const Scale &y);

} // namespace qopt::report
