#include "core/Pauli.h"
#include "formats/Polynomials.h"
#include "formats/Readers.h"
#include "formats/Rows.h"

namespace qopt {

Model readQbsolv(const SourceFile &file, const WarningHandler &warn) {
  constexpr std::string_view shape =
      "the header 'p qubo 0 <variables> <diagonal entries> <couplers>'";
  Rows in(file, warn, "cC#%");
  ObjectiveComments comments(in, true);
  in.onComment = [&](std::string_view comment) { comments.read(comment); };
  in.skipTitle([&] { return in.has(0, "p") && in.has(1, "qubo"); }, shape);
  in.requireCells(6, 6, shape);
  Model model{.objectiveOrigin = in.offset()};
  const int64_t size = in.integer(3, "a number of variables", 0, qubitLimit);
  const size_t declaredNodes = in.integer(4, "a number of diagonal entries", 0, INT32_MAX);
  const size_t declaredCouplers = in.integer(5, "a number of couplers", 0, INT32_MAX);
  addBinaries(model, 0, size - 1);
  in.skipColumnNames();

  size_t nodes = 0;
  size_t couplers = 0;
  while (in.next()) {
    in.requireCells(3, 3, "an entry 'i j value'");
    const uint32_t row = in.integer(0, "an index", 0, size - 1);
    const uint32_t column = in.integer(1, "an index", 0, size - 1);
    model.objective.add(binaryProduct(row, column, in.real(in[2], "a value")));
    ++(row == column ? nodes : couplers);
  }
  in.requireCount(model.objectiveOrigin, declaredNodes, nodes, "diagonal entry");
  in.requireCount(model.objectiveOrigin, declaredCouplers, couplers, "coupler");
  if (const size_t repeats = nodes + couplers - model.objective.terms().size(); repeats > 0)
    in.warnAt(model.objectiveOrigin,
              "added up the values of " + countOf(repeats, "repeated entry"));
  comments.applyTo(model);
  return model;
}

} // namespace qopt
