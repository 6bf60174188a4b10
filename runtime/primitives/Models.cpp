#include "core/Numbers.h"
#include "runtime/primitives/Binding.h"
#include "runtime/values/Conversion.h"
#include "runtime/values/Values.h"

#include <algorithm>
#include <cmath>

namespace qopt {
namespace {

Ref<ModelValue> newProblem(const Text &name) {
  const Run &run = Run::current();
  return make<ModelValue>(Model{.name = name.value,
                                .objectiveOrigin = run.ownSite().packed(),
                                .locate = [&sources = run.sources](uint64_t site) {
                                  return sources.excerpt(Location::unpack(site));
                                }});
}

/// Empty unless the array comes from the nodes of a graph that names them.
std::span<const std::string> namesFor(const Sequence &labels) {
  const std::vector<std::string> *names = labels.shape().nodeNames;
  return names ? *names : std::span<const std::string>();
}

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
  const auto declareAt = [&](const std::string &index) {
    return declare(owner, prototype, dimensions, depth + 1,
                   indices + (depth > 0 ? "," : "") + index)
        .leak();
  };
  if (dimensions.kindAt(depth) == kind::integer) {
    Ref<Sequence> array = make<Sequence>("[o", 0);
    for (int64_t index = 0; index < dimensions.intAt(depth); ++index)
      array->append(declareAt(std::to_string(index)));
    return Ref<Object>::adopt(array.leak());
  }
  Ref<Table> table = make<Table>();
  table->name = prototype.name;
  const std::span<const std::string> names = namesFor(dimensions.objectAt(depth));
  for (const Word word : dimensions.objectAt(depth).words()) {
    const auto label = static_cast<int64_t>(word);
    if (!table->positions.emplace(label, table->items.size()).second)
      throw Error("the label " + std::to_string(label) + " is listed twice for " +
                  quote(prototype.name));
    size_t variable = owner.model.variables.size();
    table->items.push_back(declareAt(word < names.size() ? names[word] : std::to_string(label)));
    for (; word < names.size() && variable < owner.model.variables.size(); ++variable)
      owner.nodeNames.emplace(variable, std::pair(label, names[word]));
  }
  return Ref<Object>::adopt(table.leak());
}

std::optional<IntegerCode> codeNamed(const Sequence &setting) {
  if (setting.size() == 0)
    return std::nullopt;
  std::string name = setting.objectAt<Text>(0).value;
  std::ranges::replace(name, '_', '-');
  const auto *found = std::ranges::find(integerCodeNames, name);
  if (found == integerCodeNames.end())
    throw Error("there is no encoding " + quote(setting.objectAt<Text>(0).value),
                R"(use "binary", "one-hot" or "domain-wall")");
  return static_cast<IntegerCode>(found - integerCodeNames.begin());
}

Ref<Object> variables(ModelValue &owner, const Text &name, int64_t kindOfAll, int64_t lower,
                      int64_t upper, const Sequence &encoding, const Sequence &dimensions) {
  if (!owner.families.insert(name.value).second)
    throw Error("this problem already has variables named " + quote(name.value),
                "declare them once, with an index");
  if (lower > upper)
    throw Error("the range of " + quote(name.value) + " is empty");
  if (lower < -Variable::largestBound || upper > Variable::largestBound)
    throw Error("the bounds of " + quote(name.value) + " must be within 2^52 of 0");
  auto count = static_cast<double>(1);
  for (size_t depth = 0; depth < dimensions.size(); ++depth) {
    count *= static_cast<double>(dimensions.kindAt(depth) == kind::integer
                                     ? checkedCount(dimensions.intAt(depth), "a size")
                                     : dimensions.objectAt(depth).size());
    if (count > qubitLimit)
      throw Error(tooManyVariables());
  }
  return declare(
      owner, {name.value, static_cast<VariableKind>(kindOfAll), lower, upper, codeNamed(encoding)},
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
  owner.model.objectiveOrigin = Run::current().ownSite().packed();
}

/// An index that labels one of the constraint's variables goes by that node's name.
std::string indexText(const ModelValue &owner, const Constraint &constraint, const Datum &index) {
  const auto *label = std::get_if<int64_t>(&index.value);
  if (label && !owner.nodeNames.empty())
    for (const uint32_t factor : supportOf(constraint.difference))
      for (auto [entry, end] = owner.nodeNames.equal_range(variableOf(factor)); entry != end;
           ++entry)
        if (entry->second.first == *label)
          return entry->second.second;
  return toString(index);
}

/// `label` holds the constraint's name, and then the values of the loops around it.
void require(ModelValue &owner, const Sequence &label, const PolynomialValue &difference,
             int64_t relation, const Sequence &penalty) {
  Constraint constraint{label.objectAt<Text>(0).value,
                        ownTerms(owner, difference),
                        static_cast<Relation>(relation),
                        {},
                        Run::current().ownSite().packed()};
  std::vector<std::string> indices;
  for (size_t index = 1; index < label.size(); ++index)
    indices.push_back(indexText(owner, constraint, toDatum(label, index)));
  if (!indices.empty())
    constraint.name += "[" + join(indices, ",") + "]";
  for (const double weight : numbersOf(penalty)) {
    if (weight <= 0 || !std::isfinite(weight))
      throw Error("a penalty must be positive and finite, but this one is " + formatReal(weight));
    constraint.penalty = weight;
  }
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

Ref<ModelValue> asQubo(const ModelValue &original) {
  Ref<ModelValue> copy = make<ModelValue>(original.get());
  copy->options.isQuadratic = true;
  copy->announce(false);
  return copy;
}

Ref<Sequence> variableNames(const ModelValue &model) {
  Ref<Sequence> names = make<Sequence>("[o", 0);
  for (const Variable &variable : model.get().variables)
    names->append(make<Text>(variable.name).leak());
  return names;
}

Ref<Sequence> decoded(const ModelValue &value, const Sequence &bits) {
  const auto &[model, encoding] = *value.encoded();
  if (bits.size() != encoding.hamiltonian->size)
    throw Error("there are " + countOf(bits.size(), "bit") + ", but the problem has " +
                countOf(encoding.hamiltonian->size, "qubit"));
  const std::vector<int64_t> values = encoding.decode(packedBits(bits).row(0));
  return packed("(orb values,objective,feasible",
                {intArray(values).leak(), Real::of(evaluate(model.objective, values)).bits,
                 violationsOf(model, values, 1).empty()});
}

} // namespace

std::vector<Primitive> modelPrimitives() {
  return {
      bind<newProblem>("problem"),
      bind<[](const ModelValue &model) { model.announce(false); }>("problem_end"),
      bind<asQubo>("qubo"),
      bind<cached<variableNames>>("model_variables"),
      bind<decoded>("decode"),
      bind<variables>("variables"),
      bind<objective>("objective"),
      bind<require>("require"),
      bind<tableItem>("table_item"),
      bind<tableItems>("table_items"),
      bind<cached<[](const ModelValue &model) { return make<HamiltonianValue>(model.encoded()); }>>(
          "model_hamiltonian"),
  };
}

} // namespace qopt
