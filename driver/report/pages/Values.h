#pragma once

#include "driver/report/Page.h"
#include "formats/Json.h"

// Values of a JSON document, for tables and figures.

namespace qopt::report {

/// A long value is cut short.
std::string wordsFor(const JsonValue &value);
/// Those of the keys that the object has, each with its value.
Rows factsOf(const JsonValue &object, std::initializer_list<const char *> keys);

/// A number, or an infinity as results write it.
std::optional<double> numberIn(const JsonValue &value);
/// Nothing unless it is a list of those.
std::optional<std::vector<double>> numbersIn(const JsonValue &value);

} // namespace qopt::report
