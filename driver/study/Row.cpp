#include "driver/study/Row.h"

#include <nlohmann/json.hpp>

#include <cmath>

namespace qopt::studies {
namespace {

using nlohmann::json;

/// Journals store these names, so they must stay. A field may be added.
template <typename AnyRow, typename Visit>
void forEachField(AnyRow &row, Visit visit) {
  visit("key", row.key);
  visit("sources", row.sources);
  visit("status", row.status);
  visit("short_of_memory", row.wasShortOfMemory);
  visit("error", row.error);
  visit("warnings", row.warnings);
  visit("problem", row.problem);
  visit("maximum", row.isMaximum);
  visit("variables", row.variables);
  visit("objective", row.objective);
  visit("feasible", row.isFeasible);
  visit("proved", row.isProved);
  visit("bound", row.bound);
  visit("solution", row.solution);
  visit("incumbents", row.incumbents);
  visit("quality", row.quality);
  visit("samples", row.samples);
  visit("shots", row.shots);
  visit("circuit_runs", row.circuitRuns);
  visit("qubits", row.qubits);
  visit("two_qubit_gates", row.twoQubitGates);
  visit("error_estimate", row.errorEstimate);
  visit("simulator", row.simulator);
  visit("seconds", row.seconds);
  visit("reports", row.reports);
}

template <typename AnyQuality, typename Visit>
void forEachQualityField(AnyQuality &quality, Visit visit) {
  visit("feasible_fraction", quality.feasibleFraction);
  visit("mean", quality.meanObjective);
  visit("best", quality.bestObjective);
  visit("best_probability", quality.bestProbability);
  visit("exact", quality.isExact);
}

struct Writer {
  template <typename Value>
  void operator()(const char *name, const Value &value) const {
    object[name] = value;
  }
  template <typename Value>
  void operator()(const char *name, const std::optional<Value> &value) const {
    if (value)
      (*this)(name, *value);
  }
  void operator()(const char *name, Status status) const {
    object[name] = statusNames[static_cast<size_t>(status)];
  }
  void operator()(const char *name, const Quality &quality) const {
    forEachQualityField(quality, Writer{object[name]});
  }
  void operator()(const char *name, const decltype(Row::reports) &reports) const {
    for (const auto &[report, datum] : reports) {
      json &value = object[name].emplace_back(json::array({report, nullptr}))[1];
      if (const auto *real = std::get_if<double>(&datum.value))
        value = std::isfinite(*real) ? json(*real) : json{{"infinite", *real > 0}};
      else if (const auto *whole = std::get_if<int64_t>(&datum.value))
        value = *whole;
      else if (const auto *truth = std::get_if<bool>(&datum.value))
        value = *truth;
      else
        value = toString(datum);
    }
  }

  json &object;
};

struct Reader {
  template <typename Value>
  void operator()(const char *name, Value &value) const {
    // JSON writes a number that is not finite as null.
    if (const auto found = object.find(name); found != object.end() && !found->is_null())
      read(*found, value);
  }

  template <typename Value>
  static void read(const json &stored, Value &value) {
    stored.get_to(value);
  }
  template <typename Value>
  static void read(const json &stored, std::optional<Value> &value) {
    read(stored, value.emplace());
  }
  static void read(const json &stored, Status &status) {
    const auto *found = std::ranges::find(statusNames, stored.get<std::string>());
    status = found == statusNames.end() ? Status::Failed
                                        : static_cast<Status>(found - statusNames.begin());
  }
  static void read(const json &stored, Quality &quality) {
    forEachQualityField(quality, Reader{stored});
  }
  static void read(const json &stored, decltype(Row::reports) &reports) {
    for (const json &entry : stored) {
      auto &value = reports.emplace_back(entry.at(0).get<std::string>(), Datum()).second.value;
      if (const json &own = entry.at(1); own.is_object())
        value = own.at("infinite").get<bool>() ? HUGE_VAL : -HUGE_VAL;
      else if (own.is_number_float())
        value = own.get<double>();
      else if (own.is_number())
        value = own.get<int64_t>();
      else if (own.is_boolean())
        value = own.get<bool>();
      else
        value = own.get<std::string>();
    }
  }

  const json &object;
};

} // namespace

std::string toLine(const Row &row) {
  json object;
  forEachField(row, Writer{object});
  return object.dump(-1, ' ', false, json::error_handler_t::replace);
}

Row rowIn(const std::string &line) {
  const json object = json::parse(line);
  Row row{.key = object.at("key").get<std::string>()};
  forEachField(row, Reader{object});
  return row;
}

} // namespace qopt::studies
