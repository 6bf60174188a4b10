#include "formats/Reading.h"

#include "core/Numbers.h"
#include "core/Polling.h"
#include "formats/Text.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

namespace qopt {
namespace {

constexpr std::string_view digits = "0123456789";

std::string_view withoutSign(std::string_view text) {
  for (const std::string_view sign : {"+", "-", "\u2212"})
    if (text.starts_with(sign))
      return text.substr(sign.size());
  return text;
}

/// Such as "12,345,678".
bool isGrouped(std::string_view text, char separator) {
  if (text.size() < 5 || text.size() % 4 == 0 || text.front() == '0')
    return false;
  for (size_t back = 1; back <= text.size(); ++back)
    if (const char letter = text[text.size() - back];
        back % 4 == 0 ? letter != separator : digits.find(letter) == std::string_view::npos)
      return false;
  return true;
}

bool losesDigits(std::string_view text, double value) {
  text = withoutSign(text);
  if (std::abs(value) < 0x1p53 || text.find_first_not_of(digits) != std::string_view::npos)
    return false;
  std::array<char, 320> exact{};
  const char *end =
      std::to_chars(exact.begin(), exact.end(), std::abs(value), std::chars_format::fixed, 0).ptr;
  return !text.ends_with(std::string_view(exact.data(), end));
}

} // namespace

DecimalMark decimalMarkOf(std::string_view text) {
  text = withoutSign(text);
  const size_t last = text.find_last_of(".,");
  if (last == std::string_view::npos)
    return DecimalMark::None;
  const bool isPoint = text[last] == '.';
  if (!isGrouped(text, text[last]))
    return isPoint ? DecimalMark::Point : DecimalMark::Comma;
  if (text.find(text[last]) == last)
    return DecimalMark::Unclear;
  return isPoint ? DecimalMark::Comma : DecimalMark::Point;
}

std::optional<double> parseDecimal(std::string_view text) {
  Polling::poll();
  if (const auto value = parseReal(text))
    return value;
  std::string plain(withoutSign(text));
  if (plain.empty() || plain.find_first_not_of("0123456789.,eE+-") != std::string::npos ||
      plain != withoutSign(plain))
    return std::nullopt;
  if (const DecimalMark mark = decimalMarkOf(text); mark != DecimalMark::Unclear) {
    const char grouping = mark == DecimalMark::Comma ? '.' : ',';
    if (isGrouped(plain.substr(0, plain.find(grouping == '.' ? ',' : '.')), grouping))
      std::erase(plain, grouping);
  }
  std::ranges::replace(plain, ',', '.');
  return parseReal((text.front() == '+' || text == withoutSign(text) ? "" : "-") + plain);
}

bool equalsIgnoringCase(std::string_view text, std::string_view lowerCase) {
  return text.size() == lowerCase.size() && lowered(text) == lowerCase;
}

std::string lowered(std::string_view text) {
  std::string result(text);
  for (char &letter : result)
    letter = letter >= 'A' && letter <= 'Z' ? static_cast<char>(letter - 'A' + 'a') : letter;
  return result;
}

Excerpt placeIn(const SourceFile &file, size_t offset) {
  return isBinaryData(file.text) ? Excerpt{file.name} : file.excerptAtOffset(offset);
}

Diagnostic Reading::errorAt(size_t offset, std::string message, std::string help) const {
  return {Severity::Error, placeIn(file, offset), std::move(message), std::move(help)};
}

void Reading::failAt(size_t offset, std::string message, std::string help) const {
  throw Error(errorAt(offset, std::move(message), std::move(help)));
}

void Reading::warnAt(size_t offset, std::string message, std::string help) const {
  warn({Severity::Warning, placeIn(file, offset), std::move(message), std::move(help)});
}

void Reading::warnOfTitle(size_t offset, size_t rows) const {
  if (rows > 0)
    warnAt(offset, "skipped " + countOf(rows, "row") + " of text before the data");
}

double Reading::realOf(std::string_view part, std::string_view what, bool isCommaDecimal) {
  const std::optional<double> value = parseDecimal(part);
  if (!value)
    failAt(offsetOf(part),
           "expected " + std::string(what) + ", but " +
               (part.empty() ? "this cell is empty"
                             : quote(part) + " is not a finite number that a double holds"),
           "write numbers such as 2, -0.5 or 1e-3");
  if (!isCommaDecimal && part.find(',') != std::string_view::npos &&
      decimalMarkOf(part) == DecimalMark::Unclear)
    failAt(offsetOf(part), "the comma in " + quote(part) + " may mark decimals or thousands",
           "write it with a decimal point, or with no separator");
  if (!hasWarnedOfDigits && losesDigits(part, *value)) {
    hasWarnedOfDigits = true;
    warnAt(offsetOf(part),
           "this number has more digits than a double holds, and is read as " + formatReal(*value));
  }
  return *value;
}

int64_t Reading::integerOf(std::string_view part, std::string_view what, int64_t least,
                           int64_t most) const {
  Polling::poll();
  std::optional<int64_t> value = parseInt(part);
  // Numerical libraries and spreadsheets write 3 as 3.0 or 3e0.
  if (const auto real = value ? std::nullopt : parseDecimal(part);
      real && *real == std::round(*real) && std::abs(*real) < 0x1p53 &&
      decimalMarkOf(part) != DecimalMark::Unclear)
    value = std::llround(*real);
  if (!value || *value < least || *value > most)
    failAt(offsetOf(part), "expected " + std::string(what) + " from " + std::to_string(least) +
                               " to " + std::to_string(most) + ", but found " + quote(part));
  return *value;
}

void Reading::requireCount(size_t offset, size_t declared, size_t found,
                           std::string_view noun) const {
  if (declared != found)
    failAt(offset,
           "the header declares " + countOf(declared, noun) + ", but the file has " +
               std::to_string(found),
           "check that the file is complete, or correct the header");
}

size_t Reading::chosenInstance(size_t offset, size_t count, std::optional<size_t> wanted) const {
  if (wanted > count || (!wanted && count > 1))
    failAt(offset, "this file holds " + countOf(count, "instance"),
           "choose one with --instance, from 1 to " + std::to_string(count));
  return wanted.value_or(1);
}

} // namespace qopt
