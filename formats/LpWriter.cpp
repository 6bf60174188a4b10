#include "formats/LpWriter.h"

#include "core/Numbers.h"
#include "core/encoding/Interval.h"
#include "core/encoding/Qubits.h"
#include "formats/LpSections.h"
#include "formats/MixedModel.h"
#include "formats/UniqueNames.h"

#include <algorithm>
#include <cmath>

namespace qopt {
namespace {

/// CPLEX joins "2 e1" into one number, and HiGHS takes "info" for infinity.
bool looksLikeNumber(std::string_view word) {
  const bool isExponent =
      word.starts_with('e') && (word.size() == 1 || word.find_first_of("0123456789.,e", 1) == 1);
  return word.empty() || word.find_first_of("0123456789.,") == 0 || isExponent ||
         word.starts_with("inf") || word.starts_with("nan");
}

/// With only the letters that every LP reader takes, so x[1,2] becomes x(1,2).
std::string lpName(std::string_view wanted) {
  // Two names and a coefficient must fit in a line, which CPLEX limits to 510 letters.
  constexpr size_t longest = 200;
  std::string name;
  for (const char letter : wanted.substr(0, longest)) {
    const bool isPlain = std::isalnum(static_cast<unsigned char>(letter)) != 0 ||
                         std::string_view("_.,()#@$").find(letter) != std::string_view::npos;
    if (const bool continuesLetter = (letter & 0xC0) == 0x80; !continuesLetter)
      name += letter == '[' ? '(' : letter == ']' ? ')' : isPlain ? letter : '_';
  }
  const std::string word = lowered(name);
  return looksLikeNumber(word) || startsLpKeyword(word) || word == "free" || name == constantName
             ? "_" + name
             : name;
}

/// A name that needs no change keeps it, even if a changed one would be the same.
std::vector<std::string> lpNames(std::span<const std::string_view> wanted, UniqueNames unique) {
  std::vector<std::string> names(wanted.size());
  for (const bool mayChange : {false, true}) {
    for (size_t index = 0; index < wanted.size(); ++index) {
      if (!names[index].empty())
        continue;
      Polling::poll();
      if (const std::string name = lpName(wanted[index]); mayChange || name == wanted[index])
        names[index] = unique(name);
    }
  }
  return names;
}

class LpWriter {
public:
  explicit LpWriter(const Model &model) : model(model) {
    for (const Variable &variable : model.variables)
      ownNames.push_back(variable.name);
    std::vector<std::string_view> ownRowNames;
    for (const Constraint &constraint : model.constraints)
      ownRowNames.push_back(constraint.name);
    // A quadratic equality would keep CPLEX and HiGHS from solving the model.
    for (const Substitution &substitution : model.substituted) {
      if (substitution.value.degree() <= 1) {
        defined.push_back(&substitution);
        ownNames.push_back(substitution.name);
        ownRowNames.push_back(substitution.name);
      }
    }
    names = lpNames(ownNames, {});
    UniqueNames rows;
    rows("obj");
    rowNames = lpNames(ownRowNames, std::move(rows));
  }

  std::string write() {
    addRenamings();
    addObjective();
    text += "\nSubject To\n";
    for (size_t row = 0; const Constraint &constraint : model.constraints)
      addRow(rowNames[row++], toBinaries(constraint.difference), constraint.relation);
    for (size_t index = 0; index < defined.size(); ++index) {
      TermSum difference({{factorAt(model.variables.size() + index)}, 1});
      difference.add(toBinaries(defined[index]->value), -1);
      addRow(rowNames[model.constraints.size() + index], difference, Relation::Equal);
    }
    addDeclarations();
    return std::move(text);
  }

private:
  static uint32_t factorAt(size_t variable) {
    return variableFactor(VariableKind::Integer, variable);
  }

  void addRenamings() {
    constexpr size_t longestShown = 250;
    for (size_t index = 0; index < names.size(); ++index) {
      Polling::poll();
      std::string plain(ownNames[index]);
      std::ranges::replace(plain, '[', '(');
      std::ranges::replace(plain, ']', ')');
      if (plain == names[index])
        continue;
      if (const std::string shown = printable(ownNames[index]); shown.size() <= longestShown)
        text += "\\ " + names[index] + " is " + shown + "\n";
    }
  }

  /// It lists every variable, which keeps their order. Gurobi would take a bare constant for a
  /// name.
  void addObjective() {
    text += model.sense == Sense::Maximize ? "Maximize\n obj:" : "Minimize\n obj:";
    const TermSum objective = toBinaries(model.objective);
    std::vector<double> linear(model.variables.size());
    for (const Term &term : objective.terms())
      if (term.factors.size() == 1)
        linear[variableOf(term.factors[0])] = term.coefficient;
    for (size_t variable = 0; variable < linear.size(); ++variable)
      addTerm(linear[variable], names[variable]);
    hasConstant = objective.constant() != 0 || linear.empty();
    if (hasConstant)
      addTerm(objective.constant(), constantName);
    addProducts(objective, true);
  }

  void addRow(const std::string &name, const TermSum &difference, Relation relation) {
    text += " " + name + ":";
    for (const Term &term : difference.terms())
      if (term.factors.size() == 1)
        addTerm(term.coefficient, names[variableOf(term.factors[0])]);
    if (difference.degree() == 0)
      addTerm(0, model.variables.empty() ? constantName : std::string_view(names[0]));
    addProducts(difference, false);
    text += " ";
    text += relation == Relation::Equal ? "=" : relationNames[static_cast<size_t>(relation)];
    text += " " + formatReal(0 - difference.constant()) + "\n";
  }

  void addProducts(const TermSum &sum, bool isHalved) {
    if (sum.degree() < 2)
      return;
    text += " + [";
    for (const Term &term : sum.terms()) {
      if (term.factors.size() != 2)
        continue;
      // SCIP refuses a blank before the power.
      const std::string &first = names[variableOf(term.factors[0])];
      addTerm(term.coefficient * (isHalved ? 2 : 1),
              first + (term.factors[0] == term.factors[1]
                           ? "^2"
                           : " * " + names[variableOf(term.factors[1])]));
    }
    text += isHalved ? " ] / 2" : " ]";
  }

  void addTerm(double coefficient, std::string_view product) {
    constexpr size_t lineWidth = 80;
    Polling::poll();
    if (text.size() - text.rfind('\n') > lineWidth)
      text += "\n ";
    text += (coefficient < 0 ? " - " : " + ") + formatReal(std::abs(coefficient)) + " ";
    text += product;
  }

  void addDeclarations() {
    std::string binaries;
    std::string generals;
    const auto addBounds = [&](const std::string &name, Interval range, bool isInteger) {
      const auto textOf = [&](double bound) {
        return std::isinf(bound) ? (bound < 0 ? "-inf" : "+inf")
               : isInteger       ? std::to_string(std::llround(bound))
                                 : formatReal(bound);
      };
      generals += isInteger ? " " + name + "\n" : "";
      text += " " + textOf(range.lower) + " <= " + name + " <= " + textOf(range.upper) + "\n";
    };
    text += "Bounds\n";
    for (size_t index = 0; index < names.size(); ++index) {
      Polling::poll();
      if (index >= model.variables.size())
        text += " " + names[index] + " free\n";
      else if (const Variable &variable = model.variables[index]; !isTwoValued(variable.kind))
        addBounds(names[index], rangeOf(variable), variable.kind == VariableKind::Integer);
      else
        binaries += " " + names[index] + "\n";
    }
    // An integer, since tools for discrete models refuse a continuous variable.
    if (hasConstant)
      addBounds(std::string(constantName), {1, 1}, true);
    text += (binaries.empty() ? "" : "Binaries\n" + binaries) +
            (generals.empty() ? "" : "Generals\n" + generals) + "End\n";
  }

  const Model &model;
  std::vector<const Substitution *> defined; ///< They follow the variables, and the constraints.
  std::vector<std::string_view> ownNames;
  std::vector<std::string> names;
  std::vector<std::string> rowNames;
  std::string text;
  bool hasConstant = false;
};

} // namespace

std::string writeLp(const Model &model) { return LpWriter(model).write(); }

} // namespace qopt
