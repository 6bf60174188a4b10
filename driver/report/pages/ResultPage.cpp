#include "driver/report/Network.h"
#include "driver/report/pages/Pages.h"

#include <algorithm>
#include <map>

namespace qopt::report {
namespace {

void append(Rows &rows, const Rows &more) { rows.insert(rows.end(), more.begin(), more.end()); }

/// What a classical search knows of its own answer.
Rows assuranceOf(const JsonValue &search) {
  Rows rows = factsOf(search, {"classical", "found_by", "proved_optimal", "proved_infeasible",
                               "proved_by", "bound"});
  if (const auto gap = search.find("gap"))
    rows.push_back(
        {"gap", gap->isNumber() ? formatReal(100 * gap->real(), 3) + "%" : wordsFor(*gap)});
  return rows;
}

void addSummary(Page &page, const JsonValue &result) {
  Rows facts = factsOf(result, {"error", "stopped", "objective", "feasible", "violated", "method"});
  append(facts, assuranceOf(result));
  append(facts, factsOf(result, {"polish", "reduction", "dropped_error_bound", "seed"}));
  append(facts, factsOf(result["stats"], {"qubits", "simulators", "circuit_runs", "shots",
                                          "bond_dimension", "discarded_weight", "seconds"}));
  page.addTable("Summary", facts);
}

void addReference(Page &page, const JsonValue &reference, const JsonValue &result) {
  Rows facts = factsOf(reference, {"objective", "feasible", "method"});
  append(facts, assuranceOf(reference));
  if (const auto own = result.find("objective"); own && result.find("method"))
    facts.push_back({"beside " + result["method"].text(),
                     wordsFor(*own) + (result["feasible"].boolean() ? "" : " (infeasible)")});
  page.addTable("Classical reference", facts);
}

void addSolution(Page &page, const JsonValue &result) {
  Rows rows;
  Network network;
  std::map<std::string, size_t> places;
  auto variables = result["solution"].members();
  // So that x[2] comes before x[10].
  std::ranges::stable_sort(variables, {}, [](const auto &variable) {
    const std::string_view name = variable.first;
    return std::pair(name.substr(0, name.find_first_of("0123456789")), name.size());
  });
  for (const auto &[name, value] : variables) {
    places.emplace(name, rows.size());
    rows.push_back({name, wordsFor(value)});
    const std::string node = name.substr(name.find('[') + 1);
    network.nodes.push_back(
        {node.substr(0, node.rfind(']')), name + " = " + wordsFor(value), value.real() == 1});
  }
  const auto edges = result.find("graph_edges");
  if (!edges || rows.empty() || rows.size() > mostDrawnNodes)
    return page.addTable("Solution", rows);
  for (const JsonValue &edge : edges->items()) {
    const std::vector<JsonValue> ends = edge.items();
    if (ends.size() != 2 || !places.contains(ends[0].text()) || !places.contains(ends[1].text()))
      edge.fail("an edge is two of the solution's variables");
    network.edges.push_back({places[ends[0].text()], places[ends[1].text()]});
  }
  const std::string title = "Solution on the graph";
  page.addPicture(title, svgOf(network, title, "Filled nodes are 1."));
  page.addTable("Solution", rows);
}

} // namespace

void addResult(Page &page, const JsonValue &result) {
  addSummary(page, result);
  if (const auto reference = result.find("reference"))
    addReference(page, *reference, result);
  if (result.find("solution"))
    addSolution(page, result);
  addSamples(page, result);
  const auto strides = result.find("history_stride");
  for (const auto &[name, values] : result["history"].members()) {
    const auto stride = strides ? strides->find(name) : std::nullopt;
    if (const auto figure = figureOfHistory(name, values, stride ? stride->real(1, 1e18) : 1))
      addFigure(page, *figure);
    else
      page.add(name, element("p", {}, text(wordsFor(values))));
  }
  Rows reports;
  for (const auto &[name, value] : result["reports"].members()) {
    if (const auto figure = figureOfReport(name, value))
      addFigure(page, *figure);
    else
      reports.push_back({name, wordsFor(value)});
  }
  if (!reports.empty())
    page.addTable("Reports", reports);
}

} // namespace qopt::report
