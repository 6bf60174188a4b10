#include "core/Numbers.h"
#include "formats/emit/Writers.h"

#include <cmath>

namespace qopt::emitters {
namespace {

/// With a decimal point before any exponent, which OpenQASM 2 insists on.
std::string number(double value) {
  std::string text = formatReal(value);
  if (text.find('.') == std::string::npos)
    text.insert(std::min(text.find('e'), text.size()), ".0");
  return text;
}

} // namespace

std::string expression(const Angle &angle, std::span<const std::string> names,
                       std::string_view suffix) {
  std::string text;
  const auto add = [&](double value, const std::string &magnitude) {
    text += (text.empty() ? (value < 0 ? "-" : "") : (value < 0 ? " - " : " + ")) + magnitude;
  };
  for (const auto &[parameter, slope] : angle.slopes)
    add(slope, number(std::abs(slope)) + "*" + names[parameter] + std::string(suffix));
  const double size = std::abs(angle.constant);
  if (size != 0 || text.empty())
    add(angle.constant, size == synthesis::pi       ? "pi"
                        : size == synthesis::pi / 2 ? "pi/2"
                                                    : number(size));
  return text;
}

} // namespace qopt::emitters
