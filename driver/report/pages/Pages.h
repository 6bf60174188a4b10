#pragma once

#include "driver/report/Figure.h"
#include "driver/report/pages/Values.h"

// The sections that each kind of document gets. They throw if it is malformed.

namespace qopt::report {

void addResult(Page &page, const JsonValue &result);
void addManifest(Page &page, const JsonValue &manifest);
void addForecast(Page &page, const JsonValue &forecast);

/// Of a result: the histograms, and the comparison with the baselines.
void addSamples(Page &page, const JsonValue &result);
/// Of what a program has tracked. Nothing if it is not numbers.
std::optional<Figure> figureOfHistory(const std::string &name, const JsonValue &values,
                                      double stride);
/// Of what a program has reported. Nothing if it is neither a plot, a grid nor counts.
std::optional<Figure> figureOfReport(const std::string &name, const JsonValue &value);

/// A share of `total` samples at `x`, with Wilson's 95% interval.
Point sampledShare(double x, double share, double total);
inline constexpr const char *noteOnShares = "Error bars are 95% Wilson intervals.";

inline void addFigure(Page &page, const Figure &figure) {
  page.addPicture(figure.title, svgOf(figure));
}

inline constexpr size_t mostDrawnNodes = 500;

} // namespace qopt::report
