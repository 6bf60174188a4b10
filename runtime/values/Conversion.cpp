#include "runtime/values/Conversion.h"

#include "core/formats/DataFile.h"
#include "runtime/Run.h"
#include "runtime/values/Values.h"

namespace qopt {
namespace {

Datum toDatum(const Sequence &sequence) {
  Datum::List items;
  items.reserve(sequence.size());
  for (size_t index = 0; index < sequence.size(); ++index)
    items.push_back(toDatum(sequence, index));
  return {std::move(items), sequence.fieldNames()};
}

} // namespace

Datum toDatum(const Sequence &sequence, size_t index) {
  const char itemKind = sequence.kindAt(index);
  if (itemKind == kind::integer)
    return {sequence.intAt(index)};
  if (itemKind == kind::boolean)
    return {sequence.intAt(index) != 0};
  if (itemKind == kind::real)
    return {Run::current().tape.valueOf(sequence.realAt(index))};
  const auto *object = &sequence.objectAt<Object>(index);
  if (const auto *text = dynamic_cast<const Text *>(object))
    return {text->value};
  if (const auto *hamiltonian = dynamic_cast<const HamiltonianValue *>(object))
    return {toString(*hamiltonian->get())};
  if (const auto *samples = dynamic_cast<const SamplesValue *>(object)) {
    Datum::List rows;
    for (size_t row = 0; row < samples->value.size(); ++row)
      rows.push_back(toDatum(*bitsOf(samples->value, row)));
    return {std::move(rows)};
  }
  return toDatum(sequence.objectAt(index));
}

Word fromDatum(const Datum &datum, std::string_view type) {
  if (type.ends_with("[]")) {
    type.remove_suffix(2);
    Ref<Sequence> array = make<Sequence>(type == "int"    ? "[i"
                                         : type == "real" ? "[r"
                                         : type == "bool" ? "[b"
                                                          : "[o",
                                         0);
    for (const Datum &item : std::get<Datum::List>(datum.value))
      array->append(fromDatum(item, type));
    return array.leak();
  }
  if (type == "int")
    return std::get<int64_t>(datum.value);
  if (type == "real")
    return Real::of(std::get<double>(datum.value)).bits;
  if (type == "bool")
    return std::get<bool>(datum.value);
  const auto &text = std::get<std::string>(datum.value);
  if (type == "graph" || type == "model")
    Run::current().settings.onRead(text);
  if (type == "graph")
    return make<GraphValue>(readGraph(text, Run::current().settings.warn)).leak();
  if (type == "model")
    return make<ModelValue>(readModel(text, Run::current().settings.warn)).leak();
  return make<Text>(text).leak();
}

} // namespace qopt
