#include "runtime/values/Values.h"

#include "runtime/Reference.h"
#include "runtime/Run.h"
#include "runtime/circuits/ImplicitOperator.h"

#include <atomic>

namespace qopt {
namespace {

std::atomic<uint64_t> modelsMade = 0;

} // namespace

HamiltonianValue::HamiltonianValue(Implicit given)
    : size(given.form->qubits), implicit(std::move(given)) {}

const TermSum &HamiltonianValue::sum() const {
  if (!slopes.empty())
    Run::current().loseDerivative();
  if (!built && implicit) {
    TermSum terms({{}, implicit->shift});
    terms.add(implicit->form->expansion().toSum(), implicit->weight);
    built = std::move(terms);
  }
  if (!built)
    built = get()->toSum();
  return *built;
}

TermSum &HamiltonianValue::sumToChange() {
  sum();
  listed.reset();
  implicit.reset();
  releaseChildren();
  return *built;
}

const HamiltonianPtr &HamiltonianValue::varying() const { return lateConstant ? listed : get(); }

std::function<double()> HamiltonianValue::constantOnDemand() const {
  if (lateConstant || get()->constant == 0)
    return lateConstant;
  return [constant = get()->constant] { return constant; };
}

Ref<HamiltonianValue> HamiltonianValue::withoutSlopes() const {
  if (slopes.empty())
    return Ref<HamiltonianValue>::share(*this);
  Ref<HamiltonianValue> plain = make<HamiltonianValue>(*built, size);
  plain->origin = origin;
  return plain;
}

bool HamiltonianValue::isImplicitDiagonal() const {
  return implicit && implicit->form->isDiagonal();
}

std::vector<double> HamiltonianValue::energiesOf(const Samples &samples) const {
  if (!isImplicitDiagonal())
    return samples.energies(*get());
  if (samples.size() > 0 && samples.width() < implicit->form->qubits)
    throw Error("the Hamiltonian has " + countOf(implicit->form->qubits, "qubit") +
                ", but the samples have " + std::to_string(samples.width()));
  std::vector<double> energies = implicit->form->energiesOf(samples);
  for (double &energy : energies)
    energy = implicit->weight * energy + implicit->shift;
  return energies;
}

const HamiltonianPtr &HamiltonianValue::get() const {
  if (!slopes.empty())
    Run::current().loseDerivative();
  if (lateConstant) {
    auto whole = std::make_shared<Hamiltonian>(*listed);
    whole->constant = std::exchange(lateConstant, nullptr)();
    listed = std::move(whole);
  }
  if (!listed)
    listed = std::make_shared<Hamiltonian>(sum(), size);
  return listed;
}

GraphValue::GraphValue(Graph graph) : value(std::move(graph)) {
  if (!value.names.empty())
    shapeOfNodes.nodeNames = &Run::current().nodeNames.emplace_back(value.names);
}

ModelValue::ModelValue(Model model)
    : identity(++modelsMade), model(std::move(model)), options(Run::current().settings.encoding) {}

const std::shared_ptr<const EncodedModel> &ModelValue::encoded() const {
  if (!finished)
    finished = std::make_shared<EncodedModel>(std::move(model), options, [](Diagnostic warning) {
      Run::current().warnOnce(std::move(warning));
    });
  return finished;
}

void ModelValue::announce(bool isSolved) const {
  if (const auto &watch = Run::current().settings.onModel;
      watch && !watch(get(), options, isSolved))
    Run::stop();
  if (Run &run = Run::current(); run.settings.wantsReference && !run.result.reference)
    run.result.reference = findReference(get());
}

Ref<Sequence> bitsOf(const Samples &samples, size_t index) {
  Ref<Sequence> bits = make<Sequence>("[i", samples.width());
  for (uint32_t qubit = 0; qubit < samples.width(); ++qubit)
    bits->replace(qubit, samples.bit(index, qubit));
  return bits;
}

Samples packedBits(const Sequence &bits) {
  Samples one(bits.size(), 1);
  for (size_t qubit = 0; qubit < bits.size(); ++qubit)
    one.write(0, qubit, checkedBit(bits.intAt(qubit)));
  return one;
}

bool checkedBit(int64_t value) {
  if (value != 0 && value != 1)
    throw Error("a bit must be 0 or 1, but one is " + std::to_string(value),
                value == -1 ? "a spin s is the bit (1 - s) // 2" : "");
  return value == 1;
}

} // namespace qopt
