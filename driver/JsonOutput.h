#pragma once

#include "runtime/Result.h"

#include <nlohmann/json.hpp>

#include <cmath>

// What the documents that qopt writes have in common.

namespace qopt {

using Json = nlohmann::ordered_json;

/// An objective of 4 reads better than one of 4.0.
inline Json wholeIfExact(double value) {
  return std::abs(value) < 0x1p53 && value == std::round(value) ? Json(static_cast<int64_t>(value))
                                                                : Json(value);
}

/// Without the search for an equal key, which would make a large solution quadratic.
inline void addUnique(Json &object, const std::string &key, Json value) {
  object.get_ref<Json::object_t &>().emplace_back(key, std::move(value));
}

inline void addSolution(Json &document, const Solution &solution) {
  document["objective"] = wholeIfExact(solution.objective);
  document["feasible"] = solution.isFeasible();
  Json values = Json::object();
  values.get_ref<Json::object_t &>().reserve(solution.values.size());
  for (const auto &[name, value] : solution.values)
    addUnique(values, name, wholeIfExact(value));
  document["solution"] = std::move(values);
  if (!solution.isFeasible())
    document["violated"] = solution.violated;
}

inline void addDropped(Json &document, const std::vector<DroppedTerms> &drops) {
  Json list = Json::array();
  for (const DroppedTerms &dropped : drops)
    for (const std::string &term : dropped.terms)
      list.push_back({{"step", dropped.step}, {"term", term}});
  document["dropped_terms"] = std::move(list);
  document["dropped_error_bound"] = errorBoundOf(drops);
}

inline void addReadings(Json &document, std::span<const FileReading> readings) {
  for (const FileReading &reading : readings) {
    Json &entry =
        document["read"].emplace_back(Json{{"file", reading.path}, {"format", reading.format}});
    if (const auto &size = reading.nodesAndEdges)
      entry.update({{"nodes", size->first}, {"edges", size->second}});
    if (!reading.sense)
      continue;
    for (size_t kind = 0; kind < reading.variables.size(); ++kind)
      if (reading.variables[kind] > 0 || kind != static_cast<size_t>(VariableKind::Continuous))
        entry["variables"][std::string(variableKindNames[kind])] = reading.variables[kind];
    entry["sense"] = senseNames[static_cast<size_t>(*reading.sense)];
  }
}

inline std::string dump(const Json &document) {
  const std::string text = document.dump(-1, ' ', false, Json::error_handler_t::replace);
  // JSON lets DEL and the C1 control codes through, but a terminal would obey them.
  std::string safe;
  size_t copied = 0;
  for (size_t at = 0; (at = text.find_first_of("\x7F\xC2", at)) != std::string::npos; ++at) {
    const bool isLead = text[at] != '\x7F';
    if (const auto code = static_cast<unsigned char>(text[at + isLead]); code < 0xA0) {
      safe.append(text, copied, at - copied).append("\\u00");
      safe += {"0123456789abcdef"[code / 16], "0123456789abcdef"[code % 16]};
      copied = at + 1 + isLead;
    }
  }
  return safe.append(text, copied) + "\n";
}

} // namespace qopt
