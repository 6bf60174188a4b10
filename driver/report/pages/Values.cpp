#include "driver/report/pages/Values.h"

#include <algorithm>
#include <cmath>

namespace qopt::report {
namespace {

std::string wordsAt(const JsonValue &value, int depth) {
  constexpr int deepest = 8;
  constexpr size_t longest = 400;
  if (value.isText())
    return value.text();
  if (value.isNumber())
    return formatReal(value.real(), value.real() == std::round(value.real()) ? 17 : 7);
  if (!value.isArray() && !value.isObject())
    return value.boolean() ? "yes" : "no";
  std::string words;
  const auto add = [&](const std::string &label, const JsonValue &item) {
    if (words.size() < longest && depth < deepest)
      words += (words.empty() ? "" : ", ") + label + wordsAt(item, depth + 1);
    else if (!words.ends_with("…"))
      words += ", …";
  };
  if (value.isArray())
    for (const JsonValue &item : value.items())
      add("", item);
  else
    for (const auto &[name, item] : value.members())
      add(name + ": ", item);
  return depth == 0 ? words : value.isArray() ? "[" + words + "]" : "{" + words + "}";
}

} // namespace

std::string wordsFor(const JsonValue &value) { return wordsAt(value, 0); }

Rows factsOf(const JsonValue &object, std::initializer_list<const char *> keys) {
  Rows rows;
  for (std::string key : keys) {
    const auto value = object.find(key);
    std::ranges::replace(key, '_', ' ');
    if (value && !wordsFor(*value).empty())
      rows.push_back({key, wordsFor(*value)});
  }
  return rows;
}

std::optional<double> numberIn(const JsonValue &value) {
  if (value.isText() && (value.text() == "inf" || value.text() == "-inf"))
    return value.text() == "inf" ? HUGE_VAL : -HUGE_VAL;
  return value.isNumber() ? std::optional(value.real()) : std::nullopt;
}

std::optional<std::vector<double>> numbersIn(const JsonValue &value) {
  if (!value.isArray())
    return std::nullopt;
  std::vector<double> numbers;
  for (const JsonValue &item : value.items()) {
    const std::optional<double> number = numberIn(item);
    if (!number)
      return std::nullopt;
    numbers.push_back(*number);
  }
  return numbers;
}

} // namespace qopt::report
