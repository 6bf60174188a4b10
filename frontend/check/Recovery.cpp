#include "frontend/check/Checker.h"

#include <algorithm>

// After a faulty statement the check goes on with the next, so that one run shows several errors.

namespace qopt::check {
namespace {

auto placeOf(const Diagnostic &error) {
  return std::tie(error.place.file, error.place.line, error.place.column);
}

} // namespace

bool Checker::attempt(const std::function<void()> &work) {
  constexpr size_t mostErrors = 20;
  try {
    work();
    return true;
  } catch (const Error &error) {
    if (std::ranges::count(errors, placeOf(error.diagnostic), placeOf) == 0)
      errors.push_back(error.diagnostic);
    if (errors.size() >= mostErrors)
      throw Abandoned();
  } catch (const Abandoned &) {
    if (errors.size() >= mostErrors)
      throw;
  }
  return false;
}

void Checker::excuseNamesOf(const ast::Statement &statement) {
  const auto excuse = [&](const ast::Name &name) {
    excusedNames.insert(name.text);
    scope->faultyNames.insert(name.text);
  };
  if (const auto *binding = statement.as<ast::Bind>()) {
    std::vector<ast::Name> names;
    binding->pattern.listNames(names);
    std::ranges::for_each(names, excuse);
  }
  if (const auto *variables = statement.as<ast::Variables>())
    for (const ast::Family &family : variables->families)
      excuse(family.name);
  if (const auto *input = statement.as<ast::Input>())
    excuse(input->name);
  if (const auto *problem = statement.as<ast::Problem>())
    excuse(problem->name);
  if (const auto *report = statement.as<ast::Report>(); report && report->isTrack)
    excuse(report->name);
  if (const auto *assignment = statement.as<ast::Assign>())
    if (const auto *target = assignment->target->as<ast::Reference>())
      excusedNames.insert(target->name);
  std::visit(
      [&](const auto &form) {
        if constexpr (requires { form.name.text; })
          excusedNames.insert(form.name.text);
      },
      statement.form);
}

void Checker::failWithAll() {
  std::ranges::stable_sort(errors, {}, placeOf);
  Diagnostic first = errors.front();
  first.others.insert(first.others.end(), errors.begin() + 1, errors.end());
  throw Error(std::move(first));
}

} // namespace qopt::check
