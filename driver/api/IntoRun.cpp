#include "driver/api/IntoRun.h"

#include "driver/api/FromRun.h"
#include "driver/api/Setup.h"
#include "runtime/Run.h"
#include "runtime/values/Conversion.h"
#include "runtime/values/Map.h"
#include "runtime/values/Values.h"

#include <algorithm>
#include <cmath>

namespace qopt::v1 {
namespace {

char kindOf(const Type &type) {
  return type == types::integer   ? kind::integer
         : type == types::real    ? kind::real
         : type == types::boolean ? kind::boolean
                                  : kind::object;
}

/// A shape's text must last as long as the run, which is confined to its thread.
Shape lasting(std::string layout) {
  static thread_local std::set<std::string> layouts;
  return layouts.insert(std::move(layout)).first->c_str();
}

Shape shapeOf(std::span<const Type> parts, std::span<const std::string> fields = {}) {
  std::string layout = "(";
  std::ranges::transform(parts, std::back_inserter(layout), kindOf);
  return lasting(fields.empty() ? layout : layout + " " + join(fields, ","));
}

Ref<Sequence> emptyArray(const Type &element) {
  return make<Sequence>(lasting({'[', kindOf(element)}), 0);
}

[[noreturn]] void failType(const Type &type, const std::string &why = {}) {
  throw Error("expected a value of the type " + toString(type) + why);
}

/// Null unless they can be taken as they are.
const std::vector<double> *plainReals(const Value &value) {
  const auto *array = std::get_if<PackedArray>(&value.data);
  const auto *reals = array ? std::get_if<std::vector<double>>(&array->items) : nullptr;
  return reals && array->shape == std::vector{reals->size()} &&
                 std::ranges::none_of(*reals, [](double real) { return std::isnan(real); })
             ? reals
             : nullptr;
}

} // namespace

Ref<Sequence> emptyTuple(size_t size) {
  return make<Sequence>(lasting("(" + std::string(size, kind::object)), size);
}

Ref<Sequence> ArgumentBuilder::optional(const Value *value, const Type &type) {
  Ref<Sequence> array = emptyArray(type);
  if (value)
    array->append(wordOf(*value, type));
  return array;
}

Ref<Sequence> ArgumentBuilder::arrayOf(const Value &value, const Type &element) {
  if (const std::vector<double> *reals = plainReals(value); reals && element == types::real)
    return realArray(*reals);
  if (std::holds_alternative<PackedArray>(value.data))
    return arrayOf(valueOf(datumOf(value)), element);
  if (!std::holds_alternative<Value::List>(value.data) || !value.names.empty())
    failType(Type::array(element));
  Ref<Sequence> array = emptyArray(element);
  for (const Value &item : value.list())
    array->append(wordOf(item, element));
  return array;
}

Ref<Sequence> ArgumentBuilder::recordOf(const Value &value, const Type &type) {
  if (std::holds_alternative<PackedArray>(value.data))
    return recordOf(valueOf(datumOf(value)), type);
  const auto *items = std::get_if<Value::List>(&value.data);
  const std::vector<std::string> &names = value.names;
  if (!items || items->size() != type.parts.size() ||
      (!names.empty() && !std::ranges::is_permutation(names, type.fields)))
    failType(type, names.empty() ? "" : ", but its fields are " + join(names, ", "));
  Ref<Sequence> record = make<Sequence>(shapeOf(type.parts, type.fields), items->size());
  for (size_t given = 0; given < items->size(); ++given) {
    const size_t field = names.empty() ? given : type.findField(names[given]).value();
    record->replace(field, wordOf((*items)[given], type.parts[field]));
  }
  return record;
}

Word ArgumentBuilder::mapOf(const Value &value, const Type &type) {
  const bool isSet = type.is(Type::Kind::Set);
  Ref<Map> map = make<Map>(kindOf(type.key()), isSet ? kind::none : kindOf(type.element()));
  if (isSet) {
    const Ref<Sequence> members = arrayOf(value, type.key());
    for (const Word member : members->words())
      map->set(member);
    return map.leak();
  }
  // A map is a list of pairs, or a record whose names are its keys as text.
  Value::List named;
  for (const std::string &name : value.names)
    named.emplace_back(Value::List{name, value.list().at(named.size())});
  const Ref<Sequence> pairs =
      arrayOf(named.empty() ? value : Value(named), Type::record({type.key(), type.element()}));
  for (size_t index = 0; index < pairs->size(); ++index)
    map->set(pairs->objectAt(index).words()[0], pairs->objectAt(index).words()[1]);
  return map.leak();
}

Word ArgumentBuilder::samplesOf(const Value &value) {
  const Ref<Sequence> rows = arrayOf(value, types::integers);
  Samples samples(rows->size() == 0 ? 0 : rows->objectAt(0).size());
  for (size_t row = 0; row < rows->size(); ++row) {
    if (rows->objectAt(row).size() != samples.width())
      throw Error("these samples differ in their number of bits");
    samples.append(packedBits(rows->objectAt(row)).row(0));
  }
  return make<SamplesValue>(std::move(samples)).leak();
}

Word ArgumentBuilder::callBack(Word closure, Word arguments) {
  const auto &[builder, function, result] = contextOf<Callback>(closure);
  Run &run = Run::current();
  const Value given = valueOf(Object::at<Sequence>(arguments));
  run.loseDerivative();
  Value answer;
  std::vector<Diagnostic> failures;
  guarded(failures, [&] {
    const MemoryWatch::HostCall hostCall(run.memoryWatch);
    answer = function(given.list());
  });
  run.poll();
  if (!failures.empty())
    throw Error("a host function failed: " + failures[0].message);
  if (!result.isValue())
    return emptyTuple(0).leak();
  Ref<Sequence> box = make<Sequence>(shapeOf({&result, 1}), 1);
  box->replace(0, builder.wordOf(answer, result));
  return box.leak();
}

Word ArgumentBuilder::wordOf(const Value &value, const Type &type) {
  if (type.is(Type::Kind::Function)) {
    const auto *function = std::get_if<Value::Function>(&value.data);
    if (!function)
      failType(type);
    callbacks.push_back({*this, *function, type.result()});
    return nativeClosure(callBack, &callbacks.back()).leak();
  }
  if (type.isArray())
    return arrayOf(value, type.element()).leak();
  if (type.is(Type::Kind::Record))
    return recordOf(value, type).leak();
  if (type.isCollection())
    return mapOf(value, type);
  if (type == types::samples)
    return samplesOf(value);
  return fromDatum(conformed(datumOf(value), type.name), type.name);
}

} // namespace qopt::v1
