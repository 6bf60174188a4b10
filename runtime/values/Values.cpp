#include "runtime/values/Values.h"

#include "core/Diagnostic.h"

#include <atomic>

namespace qopt {
namespace {

std::atomic<uint64_t> modelsMade = 0;

} // namespace

const TermSum &HamiltonianValue::sum() const {
  if (!built)
    built = listed->toSum();
  return *built;
}

TermSum &HamiltonianValue::sumToChange() {
  if (!built)
    built = listed->toSum();
  listed.reset();
  return *built;
}

const HamiltonianPtr &HamiltonianValue::get() const {
  if (!listed)
    listed = std::make_shared<Hamiltonian>(sum(), size);
  return listed;
}

ModelValue::ModelValue(Model model) : identity(++modelsMade), model(std::move(model)) {}

const std::shared_ptr<const EncodedModel> &ModelValue::encoded() const {
  if (!finished)
    finished = std::make_shared<EncodedModel>(std::move(model));
  return finished;
}

Ref<Sequence> bitsOf(const Samples &samples, size_t index) {
  Ref<Sequence> bits = make<Sequence>("[i", samples.width());
  for (uint32_t qubit = 0; qubit < samples.width(); ++qubit)
    bits->replace(qubit, samples.bit(index, qubit));
  return bits;
}

bool checkedBit(int64_t value) {
  if (value != 0 && value != 1)
    throw Error("a bit must be 0 or 1, but one is " + std::to_string(value),
                value == -1 ? "a spin s is the bit (1 - s) // 2" : "");
  return value == 1;
}

} // namespace qopt
