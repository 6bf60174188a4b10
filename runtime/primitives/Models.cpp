#include "core/Numbers.h"
#include "core/Penalty.h"
#include "runtime/primitives/Binding.h"
#include "runtime/values/Conversion.h"
#include "runtime/values/Values.h"

#include <cmath>

namespace qopt {
namespace {

/// Declares one variable per combination of the dimensions from `depth` on, the last one fastest.
Ref<Object> declare(ModelValue &owner, const Variable &prototype, const Sequence &dimensions,
                    size_t depth, const std::string &indices) {
  if (depth == dimensions.size()) {
    Variable variable = prototype;
    if (depth > 0)
      variable.name += "[" + indices + "]";
    const uint32_t factor = owner.model.addVariable(std::move(variable));
    return Ref<Object>::adopt(make<PolynomialValue>(TermSum({{factor}, 1}), owner.identity).leak());
  }
  const auto declareAt = [&](int64_t label) {
    const std::string longer = indices + (depth > 0 ? "," : "") + std::to_string(label);
    return declare(owner, prototype, dimensions, depth + 1, longer).leak();
  };
  if (dimensions.kindAt(depth) == kind::integer) {
    Ref<Sequence> array = make<Sequence>("[o", 0);
    for (int64_t index = 0; index < dimensions.intAt(depth); ++index)
      array->append(declareAt(index));
    return Ref<Object>::adopt(array.leak());
  }
  Ref<Table> table = make<Table>();
  table->name = prototype.name;
  for (const Word word : dimensions.objectAt(depth).words()) {
    const auto label = static_cast<int64_t>(word);
    if (!table->positions.emplace(label, table->items.size()).second)
      throw Error("the label " + std::to_string(label) + " is listed twice for " +
                  quote(prototype.name));
    table->items.push_back(declareAt(label));
  }
  return Ref<Object>::adopt(table.leak());
}

Ref<Object> variables(ModelValue &owner, const Text &name, int64_t kindOfAll, int64_t lower,
                      int64_t upper, const Sequence &dimensions) {
  constexpr int64_t largestExact = int64_t{1} << 52;
  if (!owner.families.insert(name.value).second)
    throw Error("this problem already has variables named " + quote(name.value),
                "declare them once, with an index");
  if (lower > upper)
    throw Error("the range of " + quote(name.value) + " is empty");
  if (lower < -largestExact || upper > largestExact)
    throw Error("the bounds of " + quote(name.value) + " must be within 2^52 of 0");
  auto count = static_cast<double>(1);
  for (size_t depth = 0; depth < dimensions.size(); ++depth) {
    count *= static_cast<double>(dimensions.kindAt(depth) == kind::integer
                                     ? checkedCount(dimensions.intAt(depth), "a size")
                                     : dimensions.objectAt(depth).size());
    if (count > qubitLimit)
      throw Error("a problem may have at most " + countOf(qubitLimit, "variable"));
  }
  return declare(owner, {name.value, static_cast<VariableKind>(kindOfAll), lower, upper},
                 dimensions, 0, "");
}

TermSum ownTerms(const ModelValue &owner, const PolynomialValue &polynomial) {
  if (polynomial.owner != 0 && polynomial.owner != owner.identity)
    throw Error("this uses the variables of another problem");
  TermSum terms = polynomial.sum();
  terms.removeZeros();
  return terms;
}

void objective(ModelValue &owner, const PolynomialValue &polynomial, bool maximize) {
  if (std::exchange(owner.hasObjective, true))
    throw Error("this problem already has an objective", "add the two up into one");
  owner.model.objective = ownTerms(owner, polynomial);
  owner.model.sense = maximize ? Sense::Maximize : Sense::Minimize;
}

/// `label` holds the constraint's name, and then the values of the loops around it.
void require(ModelValue &owner, const Sequence &label, const PolynomialValue &difference,
             int64_t relation, const Sequence &penalty) {
  Constraint constraint{label.objectAt<Text>(0).value, ownTerms(owner, difference),
                        static_cast<Relation>(relation)};
  std::vector<std::string> indices;
  for (size_t index = 1; index < label.size(); ++index)
    indices.push_back(toString(toDatum(label, index)));
  if (!indices.empty())
    constraint.name += "[" + join(indices, ",") + "]";
  for (const double weight : numbersOf(penalty)) {
    if (weight <= 0 || !std::isfinite(weight))
      throw Error("a penalty must be positive and finite, but this one is " + formatReal(weight));
    constraint.penalty = weight;
  }
  checkEncodable(owner.model, constraint);
  owner.model.constraints.push_back(std::move(constraint));
}

Any tableItem(const Table &table, int64_t label) {
  const auto found = table.positions.find(label);
  if (found == table.positions.end())
    throw Error("index " + std::to_string(label) + " is not among the labels of " +
                    quote(table.name),
                "it has only the labels that it was declared with, such as a graph's own nodes");
  return {Ref<Object>::share(Object::at(table.items[found->second])).leak()};
}

Ref<Sequence> tableItems(const Table &table) {
  Ref<Sequence> items = make<Sequence>("[o", 0);
  for (const Word item : table.items)
    items->append(Ref<Object>::share(Object::at(item)).leak());
  return items;
}

} // namespace

std::vector<Primitive> modelPrimitives() {
  return {
      bind<[] { return make<ModelValue>(); }>("problem"),
      bind<variables>("variables"),
      bind<objective>("objective"),
      bind<require>("require"),
      bind<tableItem>("table_item"),
      bind<tableItems>("table_items"),
      bind<[](const ModelValue &model) { return make<HamiltonianValue>(model.encoded()); }>(
          "model_hamiltonian"),
  };
}

} // namespace qopt
