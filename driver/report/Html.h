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

inline Html text(std::string_view plain) {
  Html html;
  for (const char letter : plain)
    html.markup += std::string_view("<>&\"'").find(letter) == std::string_view::npos
                       ? std::string(1, letter)
                       : "&#" + std::to_string(letter) + ";";
  return html;
}

struct Attribute {
  Attribute(const char *name, std::string value) : name(name), value(std::move(value)) {}
  Attribute(const char *name, double number) : name(name), value(formatReal(number, 5)) {}

  const char *name;
  std::string value;
};

inline Html element(const char *tag, const std::vector<Attribute> &attributes,
                    const Html &content = {}) {
  std::string markup = std::string("<") + tag;
  for (const auto &[name, value] : attributes)
    markup.append(" ").append(name).append("=\"").append(text(value).markup).append("\"");
  return {markup + ">" + content.markup + "</" + tag + ">"};
}

} // namespace qopt::report
