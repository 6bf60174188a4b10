#include "solvers/portfolio/Simplification.h"

#include "core/Polling.h"

namespace qopt::portfolio {

Model substituted(Model model, std::span<const std::optional<TermSum>> values,
                  std::vector<uint32_t> &kept) {
  std::vector<Replacement> images(values.size());
  Model rest{.sense = model.sense};
  for (uint32_t index = 0; index < values.size(); ++index) {
    if (values[index])
      continue;
    images[index] = rest.addVariable(std::move(model.variables[index]));
    kept.push_back(index);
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
  return rest;
}

} // namespace qopt::portfolio
