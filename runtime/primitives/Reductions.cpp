#include "core/Stopwatch.h"
#include "runtime/primitives/Binding.h"
#include "runtime/values/Values.h"
#include "solvers/reduction/Reduction.h"

namespace qopt {
namespace {

Ref<ModelValue> reduced(const ModelValue &value) {
  if (value.get().reduction)
    return Ref<ModelValue>::share(value);
  Run &run = Run::current();
  const Stopwatch stopwatch;
  // The method needs time too. Ranks must all get the same model, so they go by the shared clock.
  const auto isDue = [&] {
    const bool hadItsShare = run.settings.timeLimit && !run.settings.cluster &&
                             stopwatch.seconds() > *run.settings.timeLimit / 2;
    run.result.wasCutShort |= hadItsShare;
    return run.isOutOfTime() || hadItsShare;
  };
  Ref<ModelValue> rest = make<ModelValue>(reduce(value.get(), {.isDue = isDue}));
  rest->options = value.options;
  rest->announce(false);
  return rest;
}

Ref<ModelValue> modelToSolve(const ModelValue &value) {
  return Run::current().settings.wantsReduction ? reduced(value) : Ref<ModelValue>::share(value);
}

Ref<Sequence> originalValues(const ModelValue &value, const Sequence &given) {
  const Model &model = value.get();
  if (given.size() != model.variables.size())
    throw Error("there are " + countOf(given.size(), "value") + ", but the problem has " +
                    countOf(model.variables.size(), "variable"),
                "give one for each of its '.variables'");
  std::vector<int64_t> values;
  for (const Variable &variable : model.variables) {
    const int64_t number = values.emplace_back(given.intAt(values.size()));
    const bool isSpin = variable.kind == VariableKind::Spin;
    if (isSpin ? number != 1 && number != -1 : number < variable.lower || number > variable.upper)
      throw Error(quote(variable.name) + " is " + std::to_string(number) + ", but must be " +
                  (isSpin ? "1 or -1"
                          : "from " + std::to_string(variable.lower) + " to " +
                                std::to_string(variable.upper)));
  }
  return intArray(model.reduction ? model.reduction->restore(values) : values);
}

} // namespace

std::vector<Primitive> reductionPrimitives() {
  return {
      bind<reduced>("reduce"),
      bind<modelToSolve>("model_to_solve"),
      bind<originalValues>("original_values"),
      bind<[] { return Run::current().settings.wantsReduction; }>("wants_reduction"),
  };
}

} // namespace qopt
