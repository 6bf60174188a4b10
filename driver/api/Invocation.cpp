#include "driver/api/Invocation.h"

#include "driver/api/FromRun.h"
#include "driver/api/IntoRun.h"
#include "runtime/Run.h"
#include "runtime/primitives/Tune.h"

#include <algorithm>

namespace qopt::v1 {
namespace {

bool holdsOnlyReals(const Type &type) {
  if (type.isArray() || type.is(Type::Kind::Record))
    return std::ranges::all_of(type.parts, holdsOnlyReals);
  return type == types::real;
}

Ref<Sequence> apply(const Sequence &closure, const Sequence &given) {
  const auto code = std::bit_cast<Word (*)(Word, Word)>(closure.words()[0]);
  return Ref<Sequence>::adopt(code(closure.word(), given.word()));
}

/// The function with all its arguments fixed but those in some slots.
struct Partial {
  /// `point` has an array of one argument for each of those slots.
  Ref<Sequence> at(const Sequence &point) const {
    const Ref<Sequence> all = make<Sequence>(given);
    for (size_t index = 0; index < slots.size(); ++index)
      all->replace(slots[index], point.share(index));
    return apply(closure, *all);
  }

  static double realAt(Word self, Word point) {
    return std::bit_cast<double>(
        contextOf<Partial>(self).at(Object::at<Sequence>(point))->words()[0]);
  }

  static Word realsAt(Word self, Word reals) {
    Object::at(reals).retain();
    return contextOf<Partial>(self).at(*packed("(o", {packed("[o", {reals}).leak()}))->share(0);
  }

  const Sequence &closure;
  const Sequence &given;
  std::span<const size_t> slots;
};

} // namespace

Invocation::Invocation(const tree::Export &function, const Values &arguments,
                       const std::vector<std::string> &gradientBy, const Sources &sources)
    : function(function), sources(sources), bySlot(function.parameters.size()) {
  const std::vector<tree::Input> &parameters = function.parameters;
  if (!function.obstacle.empty())
    throw Error(qopt::Diagnostic{
        .place = sources.excerpt(function.location),
        .message = "a host cannot call " + quote(function.name) + ", since " + function.obstacle,
        .help = "call it from a function that takes and gives plain data"});
  for (const auto &[name, value] : arguments)
    bySlot[slotOf(name)] = &value;
  for (size_t slot = 0; slot < parameters.size(); ++slot) {
    const auto &[name, type, location, hasDefault] = parameters[slot];
    if (!bySlot[slot] && !hasDefault)
      fail("needs the argument " + quote(name));
    if (bySlot[slot] && !tree::Export::canTake(type))
      fail("takes " + describe(type) + " as " + quote(name) + ", which a host cannot give");
  }
  for (const std::string &name : gradientBy) {
    const size_t slot = slotOf(name);
    if (!holdsOnlyReals(parameters[slot].type))
      fail("has no gradient by " + quote(name) + ", which is " + describe(parameters[slot].type));
    if (!bySlot[slot])
      fail("needs a value of " + quote(name) + " for the gradient by it");
    if (std::ranges::count(varied, slot) > 0)
      fail("is asked twice for its gradient by " + quote(name));
    varied.push_back(slot);
  }
  const bool hasJacobian = function.result == types::reals && varied.size() == 1 &&
                           parameters[varied[0]].type == types::reals;
  if (!varied.empty() && function.result != types::real && !hasJacobian)
    fail("gives " + describe(function.result) +
         ", but a gradient needs a real, or a real[] and one parameter of that type");
}

void Invocation::fail(const std::string &message) const {
  throw Error(qopt::Diagnostic{.place = sources.excerpt(function.location),
                               .message = quote(function.name) + " " + message});
}

size_t Invocation::slotOf(const std::string &name) const {
  const auto found = std::ranges::find(function.parameters, name, &tree::Input::name);
  if (found == function.parameters.end())
    fail("has no parameter " + quote(name));
  return found - function.parameters.begin();
}

void Invocation::differentiate(const Sequence &closure, const Sequence &given,
                               CallResult &result) const {
  Partial partial{closure, given, varied};
  if (function.result == types::reals) {
    result.value = valueAt(*apply(closure, given), 0);
    result.gradient.push_back(valueOf(*jacobian(*nativeClosure(Partial::realsAt, &partial),
                                                given.objectAt(varied[0]).objectAt(0))));
    return;
  }
  const Ref<Sequence> point = emptyTuple(varied.size());
  point->fill([&](size_t index) { return given.share(varied[index]); });
  const auto [value, slopes] = valueAndGradient(*nativeClosure(Partial::realAt, &partial), *point);
  result.value = value;
  for (size_t index = 0; index < varied.size(); ++index)
    result.gradient.push_back(valueAt(slopes->objectAt(index), 0));
}

void Invocation::perform(const Sequence &closure, CallResult &result) const {
  Run &run = Run::current();
  run.site = function.location;
  ArgumentBuilder builder;
  const Ref<Sequence> given = emptyTuple(bySlot.size());
  for (size_t slot = 0; const tree::Input &parameter : function.parameters) {
    try {
      given->replace(slot, builder.optional(bySlot[slot], parameter.type).leak());
    } catch (Error &error) {
      run.poll();
      qopt::Diagnostic &unfit = error.diagnostic;
      if (unfit.place.file.empty())
        unfit.place = sources.excerpt(parameter.location);
      unfit.message = "cannot pass " + quote(parameter.name) + ": " + unfit.message;
      return result.diagnostics.push_back(publicly(unfit));
    }
    ++slot;
  }
  result.errorEstimate = run.usage->errorOf([&] {
    if (!varied.empty())
      differentiate(closure, *given, result);
    else if (const Ref<Sequence> box = apply(closure, *given); box->size() > 0)
      result.value = valueAt(*box, 0);
  });
  run.sampleQueue.settle();
}

} // namespace qopt::v1
