#include "core/Decomposition.h"
#include "runtime/primitives/Binding.h"
#include "runtime/values/Values.h"

#include <algorithm>

namespace qopt {
namespace {

/// Cases are the first block, in each state of the frozen spins, which are the second.
struct Split {
  std::shared_ptr<const Decomposition> cut;
  bool hasCases = false;

  const std::vector<uint32_t> &frozen() const { return cut->blocks[1].qubits; }
  size_t partCount() const { return hasCases ? size_t{1} << frozen().size() : cut->blocks.size(); }
};

struct Part {
  Split split;
  size_t index = 0;

  size_t blockIndex() const { return split.hasCases ? 0 : index; }
  const Decomposition::Block &block() const { return split.cut->blocks[blockIndex()]; }

  /// Frozen spin j is -1 where bit j of the case's number is set. The others are 0.
  std::vector<double> spins() const {
    std::vector<double> values(split.cut->whole->size);
    for (size_t bit = 0; split.hasCases && bit < split.frozen().size(); ++bit)
      values[split.frozen()[bit]] = (index >> bit & 1) != 0 ? -1 : 1;
    return values;
  }
};

template <typename Value>
struct WithFields final : WithCachedFields {
  explicit WithFields(Value value) : value(std::move(value)) {}

  Value value;
};
using SplitValue = WithFields<Split>;
using PartValue = WithFields<Part>;

std::vector<uint32_t> qubitsIn(const Sequence &list, const Hamiltonian &whole) {
  std::vector<uint32_t> qubits;
  for (size_t place = 0; place < list.size(); ++place) {
    if (static_cast<uint64_t>(list.intAt(place)) >= whole.size)
      throw Error("the strategy names qubit " + std::to_string(list.intAt(place)) +
                  ", but the Hamiltonian has " + countOf(whole.size, "qubit"));
    qubits.push_back(list.intAt(place));
  }
  return qubits;
}

Ref<SplitValue> intoBlocks(const HamiltonianValue &value, const Sequence &lists) {
  std::vector<std::vector<uint32_t>> blocks(lists.size());
  for (size_t block = 0; block < lists.size(); ++block)
    blocks[block] = qubitsIn(lists.objectAt(block), *value.get());
  return make<SplitValue>(Split{std::make_shared<Decomposition>(value.get(), std::move(blocks))});
}

Ref<SplitValue> intoCases(const HamiltonianValue &value, const Sequence &list) {
  // Each frozen spin doubles the cases, of which this allows 65,536.
  constexpr size_t mostFrozen = 16;
  const std::vector<uint32_t> frozen = qubitsIn(list, *value.get());
  if (frozen.size() > mostFrozen)
    throw Error("freezing " + countOf(frozen.size(), "spin") + " makes 2^" +
                    std::to_string(frozen.size()) + " cases, and the limit is 2^" +
                    std::to_string(mostFrozen),
                "freeze fewer spins, or cut the problem into blocks");
  std::vector<uint32_t> active;
  for (uint32_t qubit = 0; qubit < value.get()->size; ++qubit)
    if (std::ranges::count(frozen, qubit) == 0)
      active.push_back(qubit);
  return make<SplitValue>(
      Split{std::make_shared<Decomposition>(value.get(), std::vector{active, frozen}), true});
}

Ref<Sequence> partsOf(const SplitValue &split) {
  Ref<Sequence> parts = make<Sequence>("[o", split.value.partCount());
  parts->fill([&](size_t index) { return make<PartValue>(Part{split.value, index}).leak(); });
  return parts;
}

/// The constant takes a pass over all terms, and a circuit has no use for it.
Ref<HamiltonianValue> felt(const Part &part, std::vector<double> environment) {
  auto varying =
      std::make_shared<Hamiltonian>(part.split.cut->given(part.blockIndex(), environment));
  return make<HamiltonianValue>(std::move(varying), [part, spins = std::move(environment)] {
    return part.split.cut->constantOf(part.blockIndex(), spins);
  });
}

Ref<HamiltonianValue> caseHamiltonian(const PartValue &part) {
  if (!part.value.split.hasCases)
    throw Error("a block has no Hamiltonian of its own, since it depends on the other spins",
                "use part.given(spins), or part.inner for the terms within it");
  return felt(part.value, part.value.spins());
}

void copyBits(const Samples &from, size_t row, std::span<const uint32_t> qubits,
              std::span<uint64_t> to) {
  for (uint32_t place = 0; const uint32_t qubit : qubits)
    to[qubit / 64] |= uint64_t{from.bit(row, place++)} << qubit % 64;
}

Ref<SamplesValue> combined(const SplitValue &value, const Sequence &sets) {
  Run::current().sampleQueue.settle();
  const Split &split = value.value;
  if (sets.size() != split.partCount())
    throw Error("there are " + countOf(sets.size(), "set") + " of samples for " +
                countOf(split.partCount(), "part"));
  size_t count = sets.size() == 0;
  for (size_t index = 0; index < sets.size(); ++index) {
    const Samples &own = sets.objectAt<SamplesValue>(index).value;
    const size_t width = Part{split, index}.block().qubits.size();
    if (own.size() == 0 ? !split.hasCases : own.width() != width)
      throw Error(
          "part " + std::to_string(index) + " has " + countOf(width, "qubit") + ", but " +
          (own.size() == 0 ? "no samples" : "its samples have " + countOf(own.width(), "bit")));
    count = split.hasCases ? count + own.size() : std::max(count, own.size());
  }
  const uint32_t size = split.cut->whole->size;
  Run::current().memory.require(static_cast<double>(count) * (8 + size / 8.0),
                                countOf(count, "sample"));
  Samples whole(size, count);
  Polling::Counter work;
  for (size_t index = 0, next = 0; index < sets.size(); ++index) {
    const Samples &own = sets.objectAt<SamplesValue>(index).value;
    const std::vector<uint32_t> &qubits = Part{split, index}.block().qubits;
    for (size_t row = 0; !split.hasCases && row < count; ++row, work.add(1 + qubits.size()))
      copyBits(own, row % own.size(), qubits, whole.row(row));
    if (!split.hasCases)
      continue;
    Samples frozen(split.frozen().size(), 1);
    frozen.row(0)[0] = index;
    for (size_t row = 0; row < own.size(); ++row, ++next) {
      work.add(size);
      copyBits(own, row, qubits, whole.row(next));
      copyBits(frozen, 0, split.frozen(), whole.row(next));
    }
  }
  return make<SamplesValue>(std::move(whole));
}

Ref<Sequence> cutByMetis(const HamiltonianValue &value, int64_t count) {
  if (checkedCount(count, "the number of blocks", 1) > std::max(value.size, 1U))
    throw Error(countOf(value.size, "qubit") + " cannot fill " + countOf(count, "block"));
  Ref<Sequence> blocks = make<Sequence>("[o", 0);
  const auto seed = static_cast<int>(Run::current().nextStream().below(INT32_MAX));
  for (const std::vector<uint32_t> &block : minCutBlocks(*value.get(), count, seed))
    blocks->append(intArray(block).leak());
  return blocks;
}

Ref<Sequence> termCounts(const HamiltonianValue &value) {
  const Hamiltonian &cost = *value.get();
  std::vector<int64_t> counts(cost.size);
  for (size_t term = 0; term < cost.coefficients.size(); ++term)
    for (const uint32_t factor : (*cost.strings)[term])
      counts[qubitOf(factor)] += (*cost.strings)[term].size() > 1 && cost.coefficients[term] != 0;
  return intArray(counts);
}

} // namespace

std::vector<Primitive> decompositionPrimitives() {
  return {
      bind<intoBlocks>("decompose_blocks"),
      bind<intoCases>("decompose_cases"),
      bind<cached<partsOf>>("parts"),
      bind<combined>("combine"),
      bind<[](const PartValue &part, const Sequence &spins) {
        return felt(part.value, numbersOf(spins));
      }>("part_given"),
      bind<cached<caseHamiltonian>>("part_hamiltonian"),
      bind<cached<[](const PartValue &part) { return intArray(part.value.block().qubits); }>>(
          "part_qubits"),
      bind<cached<[](const PartValue &part) { return intArray(part.value.block().slots); }>>(
          "part_slots"),
      bind<cached<[](const PartValue &part) { return realArray(part.value.spins()); }>>(
          "part_spins"),
      bind<cached<[](const PartValue &part) {
        return make<HamiltonianValue>(part.value.block().inner);
      }>>("part_inner"),
      bind<cached<[](const PartValue &part) {
        return make<HamiltonianValue>(part.value.block().observed);
      }>>("part_observed"),
      bind<[](const SplitValue &split) { return split.value.cut->slotCount; }>(
          "decomposition_slots"),
      bind<[](const SplitValue &split, const Sequence &environment) {
        return split.value.cut->between(numbersOf(environment));
      }>("energy_between"),
      bind<cutByMetis>("min_cut_blocks"),
      bind<termCounts>("degrees"),
      bind<[](const HamiltonianValue &value) { return intArray(redundantSpins(*value.get())); }>(
          "redundant_spins"),
  };
}

} // namespace qopt
