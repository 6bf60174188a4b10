#include "driver/study/Digest.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/Support/MemoryBuffer.h"
#include "llvm/Support/xxhash.h"

namespace qopt::studies {
namespace {

struct Numbers {
  template <typename... Number>
  void add(Number... numbers) {
    // Adding 0 makes -0 into 0.
    (all.push_back(static_cast<double>(numbers) + 0.0), ...);
  }
  void addTerms(const TermSum &sum) {
    add(sum.terms().size());
    for (const auto &[factors, coefficient] : sum.terms()) {
      add(coefficient, factors.size());
      all.insert(all.end(), factors.begin(), factors.end());
    }
  }
  std::string digest() const {
    return digestOfText({reinterpret_cast<const char *>(all.data()), all.size() * sizeof(double)});
  }

  std::vector<double> all;
};

std::string digestOfGraph(const Graph &graph) {
  Numbers numbers;
  numbers.add(graph.nodes().size());
  for (const Graph::Node &node : graph.nodes())
    numbers.add(node.label, node.weight);
  for (const auto &[from, to, weight] : graph.edges())
    numbers.add(from, to, weight);
  return numbers.digest();
}

} // namespace

std::string digestOfText(std::string_view text) {
  return llvm::utohexstr(llvm::xxh3_64bits(llvm::StringRef(text)), true, 16);
}

std::string digestOfFile(const std::string &path) {
  const auto content = llvm::MemoryBuffer::getFile(path, false, false, true);
  return content ? digestOfText((*content)->getBuffer()) : "";
}

std::string digestOf(const Model &model) {
  Numbers numbers;
  numbers.add(model.sense, model.variables.size());
  for (const Variable &variable : model.variables)
    numbers.add(variable.kind, variable.lower, variable.upper, variable.realLower,
                variable.realUpper);
  numbers.addTerms(model.objective);
  for (const Constraint &constraint : model.constraints) {
    numbers.add(constraint.relation);
    numbers.addTerms(constraint.difference);
  }
  return numbers.digest();
}

std::string digestOf(const Datum &value) {
  if (!value.object)
    return digestOfText(toString(value));
  if (const auto *graph = std::get_if<Graph>(value.object.get()))
    return digestOfGraph(*graph);
  const auto *model = std::get_if<Model>(value.object.get());
  if (!model)
    return "function";
  // The same problem gives other rows under another encoding.
  Numbers choices;
  for (const Variable &variable : model->variables)
    choices.add(variable.code.has_value(), variable.code.value_or(IntegerCode()));
  for (const Constraint &constraint : model->constraints)
    choices.add(constraint.penalty.value_or(-1), constraint.keeping.has_value(),
                constraint.keeping.value_or(Keeping()));
  return digestOfText(digestOf(*model) + choices.digest());
}

} // namespace qopt::studies
