#include "runtime/primitives/Binding.h"

namespace qopt {

const Primitive *findPrimitive(std::string_view name) {
  static const auto byName = [] {
    std::map<std::string_view, Primitive> all;
    for (const auto group : {algebraPrimitives,    amplitudePrimitives,     arrayPrimitives,
                             circuitPrimitives,    classicalPrimitives,     compositionPrimitives,
                             constraintPrimitives, decompositionPrimitives, filePrimitives,
                             graphPrimitives,      hardwarePrimitives,      heuristicPrimitives,
                             linearPrimitives,     mapPrimitives,           mappingPrimitives,
                             mathPrimitives,       measurementPrimitives,   mitigationPrimitives,
                             modelPartPrimitives,  modelPrimitives,         neighbourhoodPrimitives,
                             parameterPrimitives,  portfolioPrimitives,     programPrimitives,
                             reductionPrimitives,  samplePrimitives,        shotPrimitives,
                             solvePrimitives,      testPrimitives,          tunePrimitives})
      for (const Primitive &primitive : group())
        if (!all.emplace(primitive.name, primitive).second)
          throw InternalError("two primitives are called " + quote(primitive.name));
    return all;
  }();
  const auto found = byName.find(name);
  return found == byName.end() ? nullptr : &found->second;
}

void releaseObject(void *object) { static_cast<Object *>(object)->release(); }

} // namespace qopt
