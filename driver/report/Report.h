#pragma once

#include "core/Source.h"
#include "driver/report/Page.h"
#include "driver/report/circuits/Diagram.h"

namespace qopt::report {

/// All that is drawn of one document.
struct Report {
  /// From a JSON result, a manifest, a forecast or a circuit's file. Throws if it is none of them.
  /// With `drawsAll`, nothing is left out of the circuits that it holds.
  explicit Report(const SourceFile &document, bool drawsAll = false);

  std::string html() const { return page.html(title); }

  std::string title;
  std::vector<Diagram> circuits; ///< The page has their pictures too.
  Page page;
};

/// For a terminal of that width, with an empty line before each.
std::string textOf(std::span<const Diagram> circuits, size_t width);

} // namespace qopt::report
