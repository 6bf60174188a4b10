#include "runtime/circuits/Rewriting.h"

#include "runtime/Run.h"

#include <algorithm>

namespace qopt {
namespace {

bool isSpelledOut(const CircuitStep &step) {
  const auto *evolve = std::get_if<EvolveStep>(&step);
  return evolve ? evolve->kind != EvolutionKind::Trotter || !evolve->sequence.empty()
                : std::holds_alternative<GateStep>(step);
}

} // namespace

CircuitStep StepCopier::adopted(CircuitStep step, const CircuitArguments &arguments) {
  forEachOperand(
      step, [&](ScalarOperand &scalar) { scalar = addScalar(target, realOf(source, scalar)); },
      [&](ArrayOperand &array) { array = addArray(target, array.in(arguments)); });
  return step;
}

void StepCopier::forEach(const Plain &plain, const Special &special, bool isBackwards) {
  Run &run = Run::current();
  const Location site = run.site;
  const uint32_t earlierOutcomes =
      std::exchange(target.outcomes, target.outcomes + source.outcomes);
  const auto visitSpecial = [&](const SpecialStep &step) {
    run.site = step.site;
    SpecialStep::Form form = step.form;
    if (auto *phase = std::get_if<OperatorStep>(&form))
      phase->time = addScalar(target, realOf(source, phase->time));
    else if (auto *measure = std::get_if<MeasureStep>(&form))
      measure->outcome += earlierOutcomes;
    else if (auto *branch = std::get_if<BranchStep>(&form))
      branch->outcome += earlierOutcomes;
    special(std::move(form));
  };
  const auto visitPlain = [&](size_t index) {
    run.site =
        index < source.sites.size() && source.sources == &run.sources ? source.sites[index] : site;
    plain(source.circuit.steps[index]);
  };
  const std::vector<SpecialStep> &specials = source.specials;
  size_t step = isBackwards ? source.circuit.steps.size() : 0;
  if (isBackwards) {
    for (auto next = specials.rbegin(); next != specials.rend() || step > 0;)
      next != specials.rend() && next->position == step ? visitSpecial(*next++)
                                                        : visitPlain(--step);
  } else {
    for (auto next = specials.begin();
         next != specials.end() || step < source.circuit.steps.size();)
      next != specials.end() && next->position == step ? visitSpecial(*next++) : visitPlain(step++);
  }
  run.site = site;
}

void StepCopier::forEachSpelledOut(const Plain &plain, const Special &special, bool isBackwards) {
  const auto spell = [&](CircuitStep step) {
    if (isSpelledOut(step))
      return plain(adopted(std::move(step), source.arguments));
    // With operands of its own, the step has the same structure in every layer.
    Recording lone{.circuit = {source.circuit.qubits, {StartKind::Plus}},
                   .sources = source.sources};
    addStep(lone, StepCopier(lone, source).adopted(std::move(step), source.arguments));
    CompiledCircuit spelled = Run::current().circuits.spelledOut(lone.circuit, lone.origins());
    const CircuitArguments arguments = spelled.completed(lone.arguments);
    if (isBackwards)
      std::ranges::reverse(spelled.circuit.steps);
    for (CircuitStep &part : spelled.circuit.steps)
      plain(StepCopier(target, lone).adopted(std::move(part), arguments));
  };
  forEach(spell, special, isBackwards);
}

void StepCopier::appendAll() {
  // Parts are copied once for each level at which they are nested, mostly into an empty recording.
  if (earlierSteps == 0) {
    const size_t steps = std::max<size_t>(source.circuit.steps.size(), 2);
    target.circuit.steps.reserve(steps);
    target.sites.reserve(steps);
    target.angles.reserve(steps);
    target.arguments.scalars.reserve(steps);
    target.arguments.arrays.reserve(steps);
    target.phases.reserve(steps);
    target.evolved.reserve(steps);
  }
  forEach([&](CircuitStep step) { addStep(target, adopted(std::move(step), source.arguments)); },
          [&](SpecialStep::Form form) { addSpecial(target, std::move(form)); }, false);
  target.phases.insert(target.phases.end(), source.phases.begin(), source.phases.end());
  copyNotes();
}

void StepCopier::copyNotes() {
  target.evolved.insert(target.evolved.end(), source.evolved.begin(), source.evolved.end());
  if (!target.model)
    target.model = source.model;
  for (const DroppedTerms &dropped : source.truncated)
    target.truncated.emplace_back(dropped).step += earlierSteps;
  if (target.line.empty() && source.line.size() == target.circuit.qubits) {
    target.line = source.line;
    target.circuit.line = source.circuit.line;
  }
}

Recording withoutSteps(const Recording &recording) {
  const Circuit &circuit = recording.circuit;
  Recording empty{.circuit = {.qubits = circuit.qubits,
                              .start = circuit.start,
                              .layout = circuit.layout,
                              .unmeasured = circuit.unmeasured,
                              .variant = circuit.variant},
                  .sources = &Run::current().sources,
                  .hasStarted = recording.hasStarted,
                  .isIdeal = recording.isIdeal,
                  .base = recording.base};
  empty.mapping = recording.mapping;
  if (recording.hasStarted && !recording.base && circuit.start.kind == StartKind::Bits)
    empty.circuit.start.bits = addArray(empty, circuit.start.bits.in(recording.arguments));
  return empty;
}

} // namespace qopt
