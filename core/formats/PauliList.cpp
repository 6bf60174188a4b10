#include "core/Pauli.h"
#include "core/Polling.h"
#include "core/formats/Detect.h"
#include "core/formats/Nested.h"
#include "core/formats/Polynomials.h"
#include "core/formats/Readers.h"

#include <algorithm>

// Sums of Pauli strings, as Qiskit, OpenFermion and PennyLane print them. In a label such as IZZ
// the rightmost letter is qubit 0.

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

class PauliReader {
public:
  PauliReader(const SourceFile &file, const WarningHandler &warn) : in(file, warn) {}

  Model read() {
    if (looksNested(in.file.text))
      readNested(in.parse(in.file.text));
    else
      readLines(SIZE_MAX);
    if (terms == 0)
      in.failAt(0, "this file holds no Pauli strings");
    for (size_t spin = 0; spin < size; ++spin) {
      Polling::poll();
      model.addVariable(
          {indexedName(VariableKind::Spin, static_cast<int64_t>(spin)), VariableKind::Spin});
    }
    return std::move(model);
  }

  /// Rows of text before the first term, such as a header, are passed over.
  void readLines(size_t mostLines) {
    size_t titles = 0;
    std::string_view text = in.file.text;
    for (size_t count = 0; count < mostLines && !text.empty();) {
      std::string_view line = text.substr(0, text.find('\n'));
      text.remove_prefix(std::min(line.size() + 1, text.size()));
      line = line.substr(0, line.find('#'));
      rest = line.substr(lengthOf(line, " \t,;"));
      if (rest.empty())
        continue;
      ++count;
      if (terms == 0 && titles < Reading::mostTitleRows && isTitle(rest))
        ++titles;
      else
        readLine();
    }
    in.warnOfTitle(0, titles);
    if (sign != 0 && text.empty())
      in.failAt(in.file.text.size(), "expected a term, but the file ends here",
                "check that the file is complete");
  }

  size_t terms = 0;
  bool hasOperator = false;
  bool hasBareIndices = false; ///< As in `Z0 Z1 0.5`, which may be an edge.
  bool onlyLooks = false;      ///< Then X and Y are no error.

private:
  static bool isTitle(std::string_view line) {
    const size_t start = lengthOf(line, "\"'");
    return start < line.size() && std::isalpha(static_cast<unsigned char>(line[start])) != 0 &&
           line.substr(start, 2).find_first_not_of("IXYZ0123456789(_ \t,;") != line.npos;
  }

  /// Takes `1.5`, `1.5+0j` and `1.5 - 0.j`.
  double coefficientOf(std::string_view text) {
    if (!text.ends_with('j'))
      return in.realOf(text, "a coefficient", true);
    size_t split = text.find_last_of("+-");
    if (split != text.npos && split > 0 && (text[split - 1] == 'e' || text[split - 1] == 'E'))
      split = text.find_last_of("+-", split - 1);
    split = split == text.npos ? 0 : split;
    const size_t start = lengthOf(text, "+- ", split);
    const double imaginary = in.realOf(text.substr(start, text.size() - 1 - start), "a number");
    const std::string_view real = text.substr(0, split);
    const double value =
        real.empty() ? 0 : in.realOf(real.substr(0, real.find(' ')), "a coefficient");
    constexpr double rounding = 1e-12;
    if (std::abs(imaginary) > rounding * std::max(std::abs(value), 1.0))
      in.failAt(in.offsetOf(text), "this coefficient is not real");
    return value;
  }

  void addLetter(const char &letter, size_t qubit) {
    if (qubit >= qubitLimit)
      in.failAt(in.offsetOf({&letter, 1}), tooManyVariables());
    size = std::max(size, qubit + 1);
    if (letter == 'I')
      return;
    hasOperator = true;
    if (letter != 'Z' && !onlyLooks)
      in.failAt(in.offsetOf({&letter, 1}),
                "this Hamiltonian has " + quote({&letter, 1}) +
                    ", but a cost function has only the letters I and Z");
    factors.push_back(variableFactor(VariableKind::Spin, qubit));
  }

  void addLabel(std::string_view label) {
    // PennyLane writes the identity as a lone I.
    if (label == "I")
      return;
    if (labelSize != 0 && labelSize != label.size())
      in.failAt(in.offsetOf(label), "this label is not as long as those before it");
    labelSize = label.size();
    for (size_t qubit = 0; qubit < label.size(); ++qubit)
      addLetter(label[label.size() - 1 - qubit], qubit);
  }

  void addTerm(double coefficient) {
    Polling::poll();
    std::sort(factors.begin(), factors.end());
    Term term{{}, coefficient};
    forEachPower(std::exchange(factors, {}), [&](uint32_t factor, unsigned power) {
      if (power % 2 == 1)
        term.factors.push_back(factor);
    });
    model.objective.add(std::move(term));
    ++terms;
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
    return coefficientOf(take(end));
  }

  /// `Z0`, `Z_0`, `Z(0)` or a whole label. Returns whether it was a label.
  bool takeOperator() {
    const std::string_view letters = take(lengthOf(rest, "IXYZ"));
    const size_t start = rest.starts_with('(') || rest.starts_with('_') || rest.starts_with('[');
    const size_t end = lengthOf(rest, digits, start);
    if (letters.size() > 1 || end == start) {
      addLabel(letters);
      return true;
    }
    hasBareIndices |= start == 0 && !isBracketed;
    addLetter(letters[0], in.integerOf(take(end).substr(start), "a qubit", 0, qubitLimit - 1));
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
      addTerm((sign < 0 ? -1 : 1) * coefficient.value_or(1));
      coefficient.reset();
      sign = 0;
      operators = 0;
      hasLabel = false;
    };
    constexpr std::string_view gaps = " \t,;:*@()]\"'";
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
      } else if (rest[0] == '[') {
        take(1);
        isBracketed = true;
      } else if (lengthOf(rest, "IXYZ") > 0 && !hasLabel) {
        hasLabel = takeOperator();
        if (operators++ > 0 && hasLabel)
          in.failAt(in.offsetOf(rest), "expected a qubit's number after this letter");
      } else {
        in.failAt(in.offsetOf(rest), "expected a term such as '0.5 IZZ' or '0.5 [Z0 Z1]'");
      }
    }
    finishTerm();
  }

  void addNested(const Nested &label, const Nested *qubits, const Nested *coefficient) {
    if (qubits) {
      for (size_t index = 0; const Nested &qubit : in.list(*qubits, label.source.size()))
        addLetter(label.source[index++], in.integer(qubit, "a qubit", 0, qubitLimit - 1));
    } else {
      if (!isPauliLabel(label))
        in.fail(label, "expected a label such as IZZ");
      addLabel(label.source);
    }
    if (coefficient && !coefficient->isScalar())
      in.fail(*coefficient, "expected a coefficient");
    addTerm(coefficient ? coefficientOf(coefficient->source) : 1);
  }

  /// {label: c}, [(label, c)], [(letters, qubits, c)], or the labels and then the coefficients.
  void readNested(const Nested &root) {
    const Nested *labels = root.find({"paulis", "labels"});
    const Nested *values = labels ? &in.member(root, {"coeffs", "coefficients"}) : nullptr;
    if (root.isList() && root.items.size() == 2 && root.items[1].isList() &&
        std::ranges::all_of(root.items[0].items, isPauliLabel) && root.items[0].isList()) {
      labels = root.items.data();
      values = &root.items[1];
    }
    if (labels) {
      for (size_t index = 0; const Nested &value : in.list(*values, in.list(*labels).size()))
        addNested(labels->items[index++], nullptr, &value);
      return;
    }
    for (size_t index = 0; index < root.items.size(); ++index) {
      const Nested &item = root.items[index];
      if (root.isMapping()) {
        addNested(root.keys[index], nullptr, &item);
      } else if (item.isScalar()) {
        addNested(item, nullptr, nullptr);
      } else {
        const bool isSparse = item.items.size() == 3;
        const std::vector<Nested> &parts = in.list(item, isSparse ? 3 : 2);
        const bool isSwapped = !isSparse && isPauliLabel(parts[1]);
        addNested(parts[isSwapped], isSparse ? &parts[1] : nullptr,
                  isSwapped ? parts.data() : &parts.back());
      }
    }
  }

  NestedReading in;
  Model model;
  std::string_view rest; ///< Of the line.
  Factors factors;       ///< Of the term that is being read.
  int sign = 0;          ///< 0 unless a sign waits for its term.
  size_t size = 0;
  size_t labelSize = 0;
  bool isSemicolonLine = false;
  bool isBracketed = false;
};

} // namespace

bool isPauliLabel(const Nested &value) {
  return value.kind == Nested::Kind::Text && !value.source.empty() &&
         lengthOf(value.source, "IXYZ") == value.source.size();
}

bool looksLikePauliList(const SourceFile &file, bool wantsGraph) {
  constexpr size_t sampledLines = 3;
  const WarningHandler silent = [](const Diagnostic &) {};
  PauliReader reader(file, silent);
  reader.onlyLooks = true;
  try {
    reader.readLines(Reading::mostTitleRows + sampledLines);
  } catch (const Error &) {
    Polling::poll();
    if (reader.terms < 2)
      return false;
  }
  return reader.hasOperator && !(wantsGraph && reader.hasBareIndices);
}

Model readPauliList(const SourceFile &file, const WarningHandler &warn) {
  return PauliReader(file, warn).read();
}

} // namespace qopt
