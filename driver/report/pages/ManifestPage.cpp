#include "core/Device.h"
#include "driver/report/Network.h"
#include "driver/report/pages/Pages.h"

namespace qopt::report {
namespace {

void addLayout(Page &page, const JsonValue &manifest) {
  Network chip;
  std::map<int64_t, size_t> places;
  const auto placeOf = [&](const JsonValue &physical) {
    const auto [found, isNew] =
        places.emplace(physical.integer(0, Device::mostQubits), places.size());
    if (isNew)
      chip.nodes.push_back({"", "physical qubit " + std::to_string(found->first)});
    return found->second;
  };
  for (const JsonValue &bit : manifest["bits"].items()) {
    Network::Node &node = chip.nodes[placeOf(bit["physical"])];
    node = {wordsFor(bit["qubit"]), "qubit " + wordsFor(bit["qubit"]) + " on " + node.title, true};
  }
  if (const auto couplers = manifest.find("couplers")) {
    for (const JsonValue &coupler : couplers->items()) {
      const std::vector<JsonValue> row = coupler.items();
      if (row.size() != 3)
        coupler.fail("a coupler is two qubits and a count");
      chip.edges.push_back({placeOf(row[0]), placeOf(row[1]), row[2].real(0, 1e18)});
    }
  }
  if (chip.nodes.empty() || chip.nodes.size() > mostDrawnNodes)
    return;
  const std::string title = "Layout on the chip";
  page.addPicture(title, svgOf(chip, title,
                               "Filled qubits are measured, and show their logical number. "
                               "Heavier couplers carry more gates."));
}

} // namespace

void addManifest(Page &page, const JsonValue &manifest) {
  page.addTable(
      "Summary",
      factsOf(manifest, {"device", "emit", "verified", "two_qubit_gates", "two_qubit_depth",
                         "one_qubit_pulses", "estimated_fidelity", "estimated_fidelity_with_idling",
                         "duration", "idle_time", "shots", "shots_needed", "strategies",
                         "parameters", "dropped_error_bound"}));
  addLayout(page, manifest);
  Rows rows{{"pass", "two-qubit", "one-qubit"}};
  if (const auto passes = manifest.find("passes"))
    for (const JsonValue &pass : passes->items())
      rows.push_back({pass["pass"].text(), wordsFor(pass["two_qubit_gates"]),
                      wordsFor(pass["one_qubit_gates"])});
  page.addTable("Gates after each pass", rows, true);
}

} // namespace qopt::report
