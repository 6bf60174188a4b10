#include "driver/report/Report.h"

#include "driver/Manifest.h"
#include "driver/ResultText.h"
#include "driver/forecast/Forecasts.h"
#include "driver/report/circuits/Sources.h"
#include "driver/report/circuits/Stored.h"
#include "driver/report/pages/Pages.h"

namespace qopt::report {
namespace {

void addDocument(Page &page, const JsonValue &root) {
  const bool isManifest = root.find("bits").has_value();
  const bool isForecast = root.find("forecast").has_value();
  if (!root.find("format") || (!isManifest && !isForecast && !root.find("stats")))
    root.fail("this is neither a result nor a manifest",
              "give what --json prints, the OUT.json of 'qopt compile', or a circuit");
  if (root["format"].integer(1, INT32_MAX) > (isManifest   ? manifestFormat
                                              : isForecast ? forecastFormat
                                                           : resultFormat))
    root["format"].fail("this is from a newer qopt");
  (isManifest ? addManifest : isForecast ? addForecast : addResult)(page, root);
}

} // namespace

Report::Report(const SourceFile &document, bool drawsAll)
    : title("qopt: " + document.name.substr(document.name.rfind('/') + 1)) {
  // A result is named after its input, which may be a circuit.
  const bool isOwn = document.text.starts_with(R"({"format":)");
  if (auto circuit = isOwn ? std::nullopt : fileDiagram(document, drawsAll)) {
    circuits.push_back(std::move(*circuit));
  } else {
    const JsonValue root = JsonValue::parse(document);
    addDocument(page, root);
    circuits = diagramsIn(root);
  }
  for (Diagram &circuit : circuits) {
    circuit.isUnlimited |= drawsAll;
    page.addPicture(circuit.title, svgOf(circuit), true);
  }
}

std::string textOf(std::span<const Diagram> circuits, size_t width) {
  std::string drawings;
  for (const Diagram &circuit : circuits)
    drawings += "\n" + textOf(circuit, width);
  return drawings;
}

} // namespace qopt::report
