#include "core/Pauli.h"
#include "formats/Nested.h"
#include "formats/Polynomials.h"
#include "formats/Readers.h"

#include <algorithm>
#include <set>

// Models in JSON, or as Python prints them.

namespace qopt {
namespace {

class NestedModelReader {
public:
  NestedModelReader(const SourceFile &file, const ReadOptions &options, const WarningHandler &warn)
      : in(file, warn), options(options), root(in.parse(file.text)) {}

  Model readBqpjson() {
    const VariableKind kind = kindIn(in.member(root, {"variable_domain"}));
    for (const Nested &id : in.list(in.member(root, {"variable_ids"})))
      terms.variableOf(id.name());
    const size_t declared = terms.variableCount();
    const auto variableIn = [&](const Nested &term, std::string_view key) {
      const Nested &id = in.member(term, {key});
      const uint32_t variable = terms.variableOf(id.name());
      if (variable >= declared)
        in.fail(id, "this variable is not among the 'variable_ids'");
      return variable;
    };
    for (const Nested &term : in.list(in.member(root, {"linear_terms"})))
      terms.add({variableIn(term, "id")}, coefficient(in.member(term, {"coeff"})));
    for (const Nested &term : in.list(in.member(root, {"quadratic_terms"}))) {
      const Factors pair{variableIn(term, "id_tail"), variableIn(term, "id_head")};
      if (pair[0] == pair[1])
        in.fail(term, "this term joins a variable to itself");
      terms.add(pair, coefficient(in.member(term, {"coeff"})));
    }
    terms.add({}, coefficient(in.member(root, {"offset"})));
    Model model = terms.finish(kind);
    model.objective.scale(coefficient(in.member(root, {"scale"})));
    return model;
  }

  /// OpenQAOA's terms are over spins, although its class is called QUBO.
  Model readOpenQaoa() {
    const std::vector<Nested> &products = in.list(*use({"terms"}, true));
    const std::vector<Nested> &weights = in.list(*use({"weights"}, true), products.size());
    int64_t largest = qubitLimit - 1;
    if (const Nested *size = use({"n", "_n"})) {
      largest = in.integer(*size, "a number of spins", 0, qubitLimit) - 1;
      for (int64_t spin = 0; spin <= largest; ++spin)
        terms.variableOf(std::to_string(spin));
    }
    for (size_t index = 0; index < products.size(); ++index) {
      Factors variables;
      for (const Nested &spin : in.list(products[index]))
        variables.push_back(
            terms.variableOf(std::to_string(in.integer(spin, "an index", 0, largest))));
      if (variables.size() == 2 && variables[0] == variables[1] &&
          options.variables != VariableKind::Binary)
        in.fail(products[index], "this term joins a spin to itself",
                "give --variables binary if the terms are those of a QUBO");
      terms.add(std::move(variables), coefficient(weights[index]));
    }
    use({"metadata"});
    use({"problem_instance"});
    return finish(terms.finish(statedKind().value_or(VariableKind::Spin)));
  }

  Model readTerms() {
    if (root.isList() && !root.items.empty() && root.items[0].isMapping())
      return readTuple();
    if (root.find({"j"}) && !root.find({"j"})->isScalar())
      return finish(readIsing(use({"h"}), *use({"j"})));
    const Nested *linear = use({"linear"});
    const Nested *body = use({"q", "qubo", "matrix", "quadratic"});
    if (!body || body->isScalar()) {
      addTerms(root);
      return terms.finish(kindOfTerms(options.variables));
    }
    const bool isQubo = !root.find({"quadratic"});
    if (isMatrix(*body)) {
      const VariableKind kind = statedKind().value_or(VariableKind::Binary);
      Model model = matrixOf(*body).toModel(in, kind);
      for (uint32_t index = 0; linear && index < model.variables.size(); ++index)
        model.objective.add({{variableFactor(kind, index)},
                             coefficient(in.list(*linear, model.variables.size())[index])});
      return finish(std::move(model));
    }
    if (linear)
      addLinear(*linear);
    addTerms(*body);
    const std::optional<VariableKind> kind = statedKind();
    return finish(terms.finish(isQubo ? kind.value_or(VariableKind::Binary) : kindOfTerms(kind)));
  }

  Model readMatrix() {
    if (!root.isList())
      return readTerms();
    return matrixOf(root).toModel(in, options.variables.value_or(VariableKind::Binary));
  }

  Graph readAdjacencyMatrix() {
    return matrixOf(root.isList() ? root
                                  : in.member(root, {"matrix", "adjacency", "adjacency_matrix"}))
        .toGraph(in);
  }

private:
  double coefficient(const Nested &value) { return in.real(value, "a coefficient"); }

  /// A member of the root, which is then not left out.
  const Nested *use(std::initializer_list<std::string_view> names, bool isNeeded = false) {
    return *used.insert(isNeeded ? &in.member(root, names) : root.find(names)).first;
  }

  VariableKind kindIn(const Nested &word) const {
    const std::optional<VariableKind> kind = variableKindNamed(word.source);
    if (!kind)
      in.fail(word, "expected binary or spin");
    return *kind;
  }

  std::optional<VariableKind> statedKind() {
    const Nested *word = use({"vartype", "variable_type"});
    return word ? kindIn(*word) : options.variables;
  }

  /// Only a QUBO pairs a variable with itself.
  VariableKind kindOfTerms(std::optional<VariableKind> stated) const {
    return stated ? *stated : hasDiagonal ? VariableKind::Binary : requireVariableKind(in, options);
  }

  /// Takes what the root says beside the terms.
  Model finish(Model model) {
    if (const Nested *offset = use({"offset", "constant", "const"}))
      model.objective.add({{}, coefficient(*offset)});
    if (const Nested *sense = use({"sense"})) {
      const std::string word = lowered(sense->source.substr(0, 3));
      if (word != "min" && word != "max")
        in.fail(*sense, "expected min or max");
      model.sense = word == "max" ? Sense::Maximize : Sense::Minimize;
    }
    use({"name", "description", "comment"});
    use({"n", "size", "num_variables"});
    for (size_t index = 0; index < root.keys.size(); ++index)
      if (!used.contains(&root.items[index]))
        in.warnAt(in.offsetOf(root.keys[index].source),
                  quote(root.keys[index].name()) + " is left out of the model");
    return model;
  }

  /// dimod's `to_qubo()` gives (Q, offset), and its `to_ising()` gives (h, J, offset).
  Model readTuple() {
    std::span<const Nested> parts = root.items;
    const bool hasOffset = parts.back().isScalar();
    const double offset = hasOffset ? coefficient(parts.back()) : 0;
    parts = parts.first(parts.size() - hasOffset);
    if (parts.size() > 2)
      in.fail(root, "expected (Q, offset) or (h, J, offset)");
    if (parts.size() == 1)
      addTerms(parts[0]);
    Model model = parts.size() == 1 ? terms.finish(options.variables.value_or(VariableKind::Binary))
                                    : readIsing(parts.data(), parts[1]);
    model.objective.add({{}, offset});
    return model;
  }

  Model readIsing(const Nested *fields, const Nested &couplings) {
    if (isMatrix(couplings) && (!fields || fields->isList())) {
      std::vector<double> values(couplings.items.size());
      for (size_t index = 0; fields && index < values.size(); ++index)
        values[index] = coefficient(in.list(*fields, values.size())[index]);
      return matrixOf(couplings).toIsingModel(in, values);
    }
    if (fields)
      addLinear(*fields);
    addTerms(couplings);
    return terms.finish(VariableKind::Spin);
  }

  /// Three rows of three may as well be three entries [i, j, value].
  bool isMatrix(const Nested &value) const {
    if (!isSquare(value))
      return false;
    if (mayListEntries(value) && options.format != DataFormat::MatrixJson) {
      if (!options.format)
        in.fail(value, "this may be a matrix, or three entries [i, j, value]",
                "give --format matrix-json for a matrix, or --format dict for entries");
      return false;
    }
    return true;
  }

  SquareMatrix matrixOf(const Nested &rows) {
    SquareMatrix matrix{.size = in.list(rows).size()};
    for (uint32_t row = 0; row < matrix.size; ++row)
      for (uint32_t column = 0; const Nested &cell : in.list(rows.items[row], matrix.size))
        matrix.add(row, column++, in.real(cell, "a number"), in.offsetOf(cell.source));
    return matrix;
  }

  void addLinear(const Nested &biases) {
    if (biases.isScalar())
      in.fail(biases, "expected a list or a dictionary");
    for (size_t index = 0; index < biases.items.size(); ++index)
      terms.add(
          {terms.variableOf(biases.isList() ? std::to_string(index) : biases.keys[index].name())},
          coefficient(biases.items[index]));
  }

  void addTerm(std::span<const Nested> labels, const Nested &value) {
    Factors variables;
    for (const Nested &label : labels)
      variables.push_back(terms.variableOf(label.name()));
    hasDiagonal |= variables.size() == 2 && variables[0] == variables[1];
    terms.add(std::move(variables), coefficient(value));
  }

  /// From {(i, j): value}, {i: {j: value}}, [[i, j, value]] or [[[i, j], value]].
  void addTerms(const Nested &all) {
    if (all.isScalar())
      in.fail(all, "expected a list or a dictionary of terms");
    const Nested *constant = all.find({"offset", "constant", "const"});
    std::set<std::string> seen;
    for (size_t index = 0; index < all.items.size(); ++index) {
      const Nested &item = all.items[index];
      if (all.isList()) {
        const bool isPair = item.items.size() == 2 && item.items[0].isList();
        const std::vector<Nested> &parts = in.list(item, isPair ? 2 : 3);
        addTerm(isPair ? parts[0].items : std::span(parts).first(2), parts.back());
        continue;
      }
      const Nested &key = all.keys[index];
      if (!seen.insert(key.name()).second)
        in.fail(key, "the key " + quote(key.name()) + " occurs twice");
      if (&item == constant)
        addTerm({}, item);
      else if (!item.isMapping())
        addTerm(labelsOfKey(in, key), item);
      for (size_t inner = 0; inner < item.keys.size(); ++inner)
        addTerm(std::array{key, item.keys[inner]}, item.items[inner]);
    }
  }

  NestedReading in;
  const ReadOptions &options;
  const Nested root;
  LabelledTerms terms;
  std::set<const Nested *> used;
  bool hasDiagonal = false;
};

} // namespace

Model readNestedModel(const SourceFile &file, DataFormat format, const ReadOptions &options,
                      const WarningHandler &warn) {
  NestedModelReader reader(file, options, warn);
  return format == DataFormat::Bqpjson      ? reader.readBqpjson()
         : format == DataFormat::OpenQaoa   ? reader.readOpenQaoa()
         : format == DataFormat::MatrixJson ? reader.readMatrix()
                                            : reader.readTerms();
}

Graph readNestedAdjacencyMatrix(const SourceFile &file, const WarningHandler &warn) {
  const ReadOptions options;
  return NestedModelReader(file, options, warn).readAdjacencyMatrix();
}

} // namespace qopt
