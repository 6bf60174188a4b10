#include "driver/api/Setup.h"
#include "driver/report/Report.h"

namespace qopt::v1 {

Drawing draw(const std::string &document) {
  constexpr size_t columns = 100;
  Drawing drawing;
  guarded(drawing.diagnostics, [&] {
    const report::Report drawn(SourceFile{"<document>", document});
    for (const auto &[name, svg] : drawn.page.pictures())
      drawing.figures.emplace_back(name, svg);
    drawing.text = report::textOf(drawn.circuits, columns);
    drawing.html = drawn.html();
  });
  return drawing;
}

} // namespace qopt::v1
