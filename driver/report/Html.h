#pragma once

#include "core/Numbers.h"

#include <string>
#include <vector>

namespace qopt::report {

/// Markup. A plain string becomes it only through `text`, so a user's name cannot.
struct Html {
  Html &operator+=(const Html &more) {
    markup += more.markup;
    return *this;
  }
  friend Html operator+(Html left, const Html &right) { return std::move(left += right); }

  std::string markup;
};

/// What XML cannot hold, such as a control character, becomes a question mark.
Html text(std::string_view plain);

struct Attribute {
  Attribute(const char *name, std::string value) : name(name), value(std::move(value)) {}
  Attribute(const char *name, double number) : name(name), value(formatReal(number, 6)) {}

  const char *name;
  std::string value;
};

Html element(const char *tag, const std::vector<Attribute> &attributes, const Html &content = {});

} // namespace qopt::report
