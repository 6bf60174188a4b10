#include "core/Pauli.h"
#include "formats/PauliSum.h"

#include <algorithm>

namespace qopt {
namespace {

constexpr std::string_view digits = "0123456789";

size_t lengthOf(std::string_view text, std::string_view letters, size_t from = 0) {
  return std::min(text.find_first_not_of(letters, from), text.size());
}

/// The length of the number without a sign that the text starts with.
size_t numberLength(std::string_view text) {
  size_t end = lengthOf(text, "0123456789.");
  if (end > 0 && end + 1 < text.size() && (text[end] == 'e' || text[end] == 'E'))
    end = lengthOf(text, digits, end + 1 + (text[end + 1] == '-' || text[end + 1] == '+'));
  return end;
}

class ExpressionReader {
public:
  explicit ExpressionReader(PauliSum &sum) : sum(sum), in(sum.in) {}

  void readLines(size_t mostLines) {
    size_t titles = 0;
    std::string_view text = in.file.text;
    for (size_t count = 0; count < mostLines && !text.empty();) {
      std::string_view line = text.substr(0, text.find('\n'));
      text.remove_prefix(std::min(line.size() + 1, text.size()));
      line = line.substr(0, line.find('#'));
      // The sum may be given a name, as in `H = 0.5 * ZZ`.
      if (sum.terms == 0 && line.find_first_of("*[") != std::string_view::npos)
        line.remove_prefix(line.find('=') + 1);
      rest = line.substr(lengthOf(line, " \t,;"));
      if (rest.empty())
        continue;
      ++count;
      if (sum.terms == 0 && titles < Reading::mostTitleRows && isTitle(rest))
        ++titles;
      else
        readLine();
    }
    in.warnOfTitle(0, titles);
    if (sign != 0 && text.empty())
      in.failAt(in.file.text.size(), "expected a term, but the file ends here",
                "check that the file is complete");
  }

private:
  static bool isTitle(std::string_view line) {
    if (line.find_first_of("*[") != std::string_view::npos)
      return false;
    const size_t start = lengthOf(line, "\"'");
    return start < line.size() && std::isalpha(static_cast<unsigned char>(line[start])) != 0 &&
           line.substr(start, 2).find_first_not_of("IXYZ0123456789(_ \t,;") != line.npos;
  }

  std::string_view take(size_t count) {
    const std::string_view taken = rest.substr(0, count);
    rest.remove_prefix(taken.size());
    return taken;
  }

  /// With its sign, and with the imaginary part that may follow it.
  double takeCoefficient() {
    size_t end = lengthOf(rest, "+-");
    end += numberLength(rest.substr(end));
    if (rest.substr(end).starts_with(',') && isSemicolonLine)
      end += 1 + numberLength(rest.substr(end + 1));
    const size_t start = lengthOf(rest, "+- ", end);
    if (const size_t last = start + numberLength(rest.substr(start));
        rest.substr(last).starts_with('j'))
      end = last + 1;
    return sum.coefficientOf(take(end));
  }

  /// `Z0`, `Z_0`, `Z(0)` or a whole label. Returns whether it was a label.
  bool takeOperator() {
    const std::string_view letters = take(lengthOf(rest, "IXYZ"));
    const size_t start = rest.starts_with('(') || rest.starts_with('_') || rest.starts_with('[');
    const size_t end = lengthOf(rest, digits, start);
    if (letters.size() > 1 || end == start) {
      sum.addLabel(letters);
      return true;
    }
    sum.addLetter(letters[0], in.integerOf(take(end).substr(start), "a qubit", 0, qubitLimit - 1));
    return false;
  }

  /// A term ends with its line, or at a sign that belongs to no coefficient of its own.
  void readLine() {
    isSemicolonLine = rest.find(';') != std::string_view::npos;
    std::optional<double> coefficient;
    const char *start = rest.data();
    size_t operators = 0;
    bool hasLabel = false;
    const auto finishTerm = [&] {
      if (!coefficient && operators == 0)
        return;
      if (!coefficient && hasLabel)
        in.failAt(in.offsetOf(rest), "expected the coefficient of this label",
                  "check that the file is complete");
      sum.addTerm((sign < 0 ? -1 : 1) * coefficient.value_or(1));
      coefficient.reset();
      sign = 0;
      operators = 0;
      hasLabel = false;
    };
    constexpr std::string_view gaps = " \t,;:*@()[]\"'";
    for (take(lengthOf(rest, gaps)); !rest.empty(); take(lengthOf(rest, gaps))) {
      const bool isSign = rest[0] == '+' || rest[0] == '-';
      const size_t length = numberLength(rest.substr(isSign));
      const bool endsLine =
          lengthOf(rest, " \t,;)\"'", isSign + length) == rest.size() || (hasLabel && !coefficient);
      if (length > 0 && !coefficient && (operators == 0 || endsLine)) {
        coefficient = takeCoefficient();
      } else if (isSign) {
        // A coefficient before a bracket would hold for each term in it.
        const std::string_view before(start, rest.data());
        if (std::ranges::count(before, '(') > std::ranges::count(before, ')'))
          in.failAt(in.offsetOf(rest), "qopt does not read a sum in brackets", "multiply it out");
        start = rest.data();
        finishTerm();
        sign = (sign < 0) != (take(1) == "-") ? -1 : 1;
      } else if (lengthOf(rest, "IXYZ") > 0 && !hasLabel) {
        hasLabel = takeOperator();
        if (operators++ > 0 && hasLabel)
          in.failAt(in.offsetOf(rest), "expected a qubit's number after this letter");
      } else {
        in.failAt(in.offsetOf(rest), "expected a term such as '0.5 IZZ' or '0.5 [Z0 Z1]'");
      }
    }
    finishTerm();
    // Only a plus may carry a sum over to the next line.
    if (sign < 0)
      in.failAt(in.offsetOf(rest), "expected a term after the minus sign");
  }

  PauliSum &sum;
  const Reading &in;
  std::string_view rest; ///< Of the line.
  int sign = 0;          ///< 0 unless a sign waits for its term.
  bool isSemicolonLine = false;
};

} // namespace

void readPauliExpression(PauliSum &sum, size_t mostLines) {
  ExpressionReader(sum).readLines(mostLines);
}

} // namespace qopt
