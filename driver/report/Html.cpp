#include "driver/report/Html.h"

#include "core/Diagnostic.h"

#include <algorithm>

namespace qopt::report {

Html text(std::string_view plain) {
  std::string safe(plain);
  std::ranges::replace_if(safe, [](char letter) { return letter == '\n' || letter == '\t'; }, ' ');
  safe = printable(safe);
  // U+FFFE and U+FFFF.
  for (const char *forbidden : {"\xEF\xBF\xBE", "\xEF\xBF\xBF"})
    for (size_t at = 0; (at = safe.find(forbidden, at)) != std::string::npos;)
      safe.replace(at, 3, "?");
  Html html;
  for (const char letter : safe)
    if (std::string_view("<>&\"'").find(letter) == std::string_view::npos)
      html.markup += letter;
    else
      html.markup += "&#" + std::to_string(letter) + ";";
  return html;
}

Html element(const char *tag, const std::vector<Attribute> &attributes, const Html &content) {
  std::string markup = std::string("<") + tag;
  for (const auto &[name, value] : attributes)
    markup.append(" ").append(name).append("=\"").append(text(value).markup).append("\"");
  return {
      std::move(markup.append(">").append(content.markup).append("</").append(tag).append(">"))};
}

} // namespace qopt::report
