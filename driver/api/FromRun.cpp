#include "driver/api/FromRun.h"

#include "runtime/Run.h"
#include "runtime/primitives/Amplitudes.h"
#include "runtime/values/Conversion.h"
#include "runtime/values/Map.h"
#include "runtime/values/State.h"
#include "runtime/values/Values.h"

namespace qopt::v1 {
namespace {

const Sequence *arrayAt(const Sequence &sequence, size_t index) {
  const auto *array = dynamic_cast<const Sequence *>(&sequence.objectAt<Object>(index));
  return array && array->isArray() ? array : nullptr;
}

/// The innermost arrays, if all have the same length and hold numbers. Otherwise there are none.
std::vector<const Sequence *> rowsOf(const Sequence &array, std::vector<size_t> &shape) {
  std::vector<const Sequence *> rows{&array};
  shape = {array.size()};
  while (!rows.empty() && rows[0]->kindAt(0) == kind::object) {
    std::vector<const Sequence *> inner;
    for (const Sequence *row : rows)
      for (size_t index = 0; index < row->size(); ++index) {
        Polling::pollAt(inner.size());
        if (!inner.emplace_back(arrayAt(*row, index)) || inner.back()->size() != inner[0]->size())
          return {};
      }
    rows = std::move(inner);
    shape.push_back(rows.empty() ? 0 : rows[0]->size());
  }
  return rows;
}

template <typename Number>
std::vector<Number> itemsOf(std::span<const Sequence *const> rows) {
  const Tape &tape = Run::current().tape;
  std::vector<Number> items;
  items.reserve(rows.size() * rows[0]->size());
  for (const Sequence *row : rows)
    for (const Word word : row->words()) {
      Polling::pollAt(items.size());
      if constexpr (std::is_same_v<Number, double>)
        items.push_back(tape.valueOf({word}));
      else
        items.push_back(static_cast<Number>(word));
    }
  return items;
}

Value listOf(const Sequence &sequence) {
  Value list;
  Value::List &items = list.data.emplace<Value::List>();
  items.reserve(sequence.size());
  for (size_t index = 0; index < sequence.size(); ++index) {
    Polling::pollAt(index);
    items.push_back(valueAt(sequence, index));
  }
  list.names = sequence.fieldNames();
  return list;
}

Value valueOf(const Map &map) {
  const Ref<Sequence> keys = map.keys();
  if (map.isSet())
    return v1::valueOf(*keys);
  Value record = listOf(*map.values());
  record.isMap = true;
  for (size_t index = 0; index < keys->size(); ++index)
    record.names.push_back(toString(toDatum(*keys, index)));
  return record;
}

Value valueOf(const Hamiltonian &hamiltonian) {
  PauliTerms sum{hamiltonian.size, {}, toString(hamiltonian)};
  if (hamiltonian.constant != 0)
    sum.terms.emplace_back("I", hamiltonian.constant);
  for (size_t term = 0; const PauliString &string : hamiltonian.strings->strings()) {
    Polling::pollAt(term);
    sum.terms.emplace_back(toString(string), hamiltonian.coefficients[term++]);
  }
  return sum;
}

Value valueOf(const Samples &samples) {
  std::vector<int64_t> bits;
  bits.reserve(samples.size() * samples.width());
  for (size_t row = 0; row < samples.size(); ++row) {
    Polling::pollAt(row);
    for (uint32_t qubit = 0; qubit < samples.width(); ++qubit)
      bits.push_back(samples.bit(row, qubit));
  }
  return PackedArray{{samples.size(), samples.width()}, std::move(bits)};
}

Value valueOf(const qopt::Graph &graph) {
  Graph made{.names = graph.names};
  for (const qopt::Graph::Node &node : graph.nodes()) {
    made.nodes.push_back(node.label);
    made.nodeWeights.push_back(node.weight);
  }
  for (const qopt::Graph::Edge &edge : graph.edges()) {
    made.edges.emplace_back(edge.from, edge.to);
    made.edgeWeights.push_back(edge.weight);
  }
  return made;
}

Value valueOf(qopt::Model model) {
  model.locate = qopt::Model().locate; // Its own reads the run's sources.
  return Internals::publicly(std::move(model));
}

} // namespace

Value valueOf(const Sequence &sequence) {
  std::vector<size_t> shape;
  const auto rows = sequence.isArray() ? rowsOf(sequence, shape) : std::vector<const Sequence *>();
  if (rows.empty())
    return listOf(sequence);
  if (rows[0]->kindAt(0) == kind::real)
    return PackedArray{shape, itemsOf<double>(rows)};
  if (rows[0]->kindAt(0) == kind::integer)
    return PackedArray{shape, itemsOf<int64_t>(rows)};
  return PackedArray{shape, itemsOf<uint8_t>(rows)};
}

Value valueAt(const Sequence &sequence, size_t index) {
  if (sequence.kindAt(index) != kind::object)
    return valueOf(toDatum(sequence, index));
  const auto *object = &sequence.objectAt<Object>(index);
  if (const auto *inner = dynamic_cast<const Sequence *>(object))
    return valueOf(*inner);
  if (const auto *map = dynamic_cast<const Map *>(object))
    return valueOf(*map);
  if (const auto *hamiltonian = dynamic_cast<const HamiltonianValue *>(object))
    return valueOf(*hamiltonian->get());
  if (const auto *samples = dynamic_cast<const SamplesValue *>(object)) {
    Run::current().sampleQueue.settleIfAwaited(*samples);
    return valueOf(samples->value);
  }
  if (const auto *state = dynamic_cast<const StateValue *>(object)) {
    std::vector<std::complex<double>> amplitudes = amplitudesOf(*state);
    return PackedArray{{amplitudes.size()}, std::move(amplitudes)};
  }
  if (const auto *graph = dynamic_cast<const GraphValue *>(object))
    return valueOf(graph->value);
  if (const auto *model = dynamic_cast<const ModelValue *>(object))
    return valueOf(model->get());
  return sequence.objectAt<Text>(index).value;
}

std::shared_ptr<const void> hostValueOf(const Sequence &box) {
  return std::make_shared<const Value>(valueAt(box, 0));
}

} // namespace qopt::v1
