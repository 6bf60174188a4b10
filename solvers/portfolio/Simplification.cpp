#include "solvers/portfolio/Simplification.h"

#include "core/Polling.h"

#include <algorithm>
#include <cmath>

namespace qopt::portfolio {

Simplification substituted(Model model, std::vector<std::optional<TermSum>> values) {
  std::vector<Replacement> images(values.size());
  Model rest{.sense = model.sense};
  for (uint32_t index = 0; index < values.size(); ++index) {
    if (!values[index])
      images[index] = rest.addVariable(std::move(model.variables[index]));
  }
  const auto imageOf = [&](uint32_t factor, unsigned power) -> Replacement {
    const Replacement &image = images[variableOf(factor)];
    const auto *base = std::get_if<TermSum>(&image);
    if (!base || power == 1)
      return image;
    TermSum product({{}, 1});
    for (unsigned done = 0; done < power; ++done)
      product = multiplyPolynomials(product, *base);
    return product;
  };
  const auto rewritten = [&](const TermSum &polynomial) {
    Polling::poll();
    TermSum image = substitute(polynomial, imageOf);
    image.removeZeros();
    return image;
  };
  for (size_t index = 0; index < values.size(); ++index)
    if (values[index])
      images[index] = rewritten(*values[index]);
  rest.objective = rewritten(model.objective);
  rest.constraints = std::move(model.constraints);
  for (Constraint &constraint : rest.constraints)
    constraint.difference = rewritten(constraint.difference);
  return {std::move(rest), [values = std::move(values)](std::span<const int64_t> point) {
            std::vector<int64_t> whole(values.size());
            for (size_t index = 0, next = 0; index < values.size(); ++index)
              if (!values[index])
                whole[index] = point[next++];
            for (size_t index = 0; index < values.size(); ++index)
              if (values[index])
                whole[index] = std::llround(evaluate(*values[index], whole));
            return whole;
          }};
}

std::optional<Simplification> withoutFixed(const Model &model) {
  const auto isFixed = [](const Variable &variable) {
    return variable.kind == VariableKind::Integer && variable.lower == variable.upper;
  };
  if (std::ranges::none_of(model.variables, isFixed))
    return std::nullopt;
  std::vector<std::optional<TermSum>> values(model.variables.size());
  for (size_t index = 0; index < values.size(); ++index)
    if (isFixed(model.variables[index]))
      values[index] = TermSum({{}, static_cast<double>(model.variables[index].lower)});
  return substituted(model, std::move(values));
}

} // namespace qopt::portfolio
