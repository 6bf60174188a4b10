#include "core/Numbers.h"
#include "driver/ResultText.h"

#include <nlohmann/json.hpp>

#include <cmath>

namespace qopt {
namespace {

using Json = nlohmann::ordered_json;

/// An objective of 4 reads better than one of 4.0.
Json wholeIfExact(double value) {
  return std::abs(value) < 0x1p53 && value == std::round(value) ? Json(static_cast<int64_t>(value))
                                                                : Json(value);
}

/// Without the search for an equal key, which would make a large solution quadratic.
void addUnique(Json &object, const std::string &key, Json value) {
  auto &entries = object.get_ref<Json::object_t &>();
  entries.emplace_back(key, std::move(value));
}

Json jsonOf(const Datum &datum);

Json jsonOf(const Datum::List &items) {
  Json array = Json::array();
  for (const Datum &item : items)
    array.push_back(jsonOf(item));
  return array;
}

Json jsonOf(const Datum &datum) {
  if (const auto *real = std::get_if<double>(&datum.value); real && std::isinf(*real))
    return formatReal(*real); // JSON has no number for it.
  if (!datum.names.empty()) {
    Json record = Json::object();
    for (const Datum &item : std::get<Datum::List>(datum.value))
      addUnique(record, datum.names[record.size()], jsonOf(item));
    return record;
  }
  return std::visit(
      []<typename Value>(const Value &value) -> Json {
        if constexpr (std::is_same_v<Value, Datum::List>)
          return jsonOf(value);
        else
          return value;
      },
      datum.value);
}

Json jsonOf(const Statistics &statistics) {
  Json stats{{"qubits", statistics.qubits},
             {"simulator", statistics.simulator},
             {"circuit_runs", statistics.circuitRuns},
             {"circuits_compiled", statistics.circuitsCompiled},
             {"shots", statistics.shots}};
  if (statistics.meanSampledEnergy)
    stats["mean_sampled_energy"] = *statistics.meanSampledEnergy;
  stats["seconds"] = {{"compile", statistics.compileSeconds}, {"run", statistics.runSeconds}};
  return stats;
}

} // namespace

std::string toJson(const Result &result) {
  Json document{{"format", resultFormat}, {"seed", result.seed}};
  if (const auto &solution = result.solution) {
    document["objective"] = wholeIfExact(solution->objective);
    document["feasible"] = solution->isFeasible();
    Json values = Json::object();
    for (const auto &[name, value] : solution->values)
      addUnique(values, name, value);
    document["solution"] = std::move(values);
    if (!solution->isFeasible())
      document["violated"] = solution->violated;
  }
  document["reports"] = Json::object();
  for (const auto &[name, value] : result.reports)
    document["reports"][name] = jsonOf(value);
  document["history"] = Json::object();
  for (const History &history : result.histories) {
    document["history"][history.name] = jsonOf(history.values());
    if (history.stride > 1)
      document["history_stride"][history.name] = history.stride;
  }
  for (const DroppedTerms &dropped : result.dropped)
    document["dropped_terms"].push_back(
        {{"step", dropped.step}, {"terms", dropped.terms}, {"error_bound", dropped.errorBound}});
  if (result.error)
    document["error"] = result.error->message;
  else if (result.ending == Ending::Interrupted)
    document["stopped"] = "interrupt";
  else if (result.ending == Ending::TimeLimit || result.wasCutShort)
    document["stopped"] = "time-limit";
  document["stats"] = jsonOf(result.statistics);
  return document.dump(-1, ' ', false, Json::error_handler_t::replace) + "\n";
}

} // namespace qopt
