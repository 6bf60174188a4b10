#include "core/Pauli.h"
#include "core/formats/Polynomials.h"
#include "core/formats/Readers.h"
#include "core/formats/Rows.h"

#include <algorithm>

// Rows of `i j value`, in which each entry counts once and `i i` is a linear term: dimod's COO
// text, and Qubist's Ising files, which start with the numbers of qubits and entries.

namespace qopt {

Model readCoo(const SourceFile &file, bool isQubist, const ReadOptions &options,
              const WarningHandler &warn) {
  Rows in(file, warn, "#%");
  ObjectiveComments comments(in, false);
  in.onComment = [&](std::string_view comment) { comments.read(comment); };
  in.skipTitle([&] { return in.isNumeric() || (in.size() == 3 && !isText(in[2])); },
               "an entry 'i j value'");
  const size_t header = in.offset();
  std::optional<size_t> declared;
  int64_t largest = qubitLimit;
  if (isQubist || in.size() == 2) {
    in.requireCells(2, 2, "the numbers of variables and entries");
    largest = in.integer(0, "a number of variables", 0, qubitLimit);
    declared = in.integer(1, "a number of entries", 0, INT32_MAX);
    in.skipColumnNames();
    in.next();
  }

  LabelledTerms terms;
  const bool hasNames = in.size() > 1 && (isText(in[0]) || isText(in[1]));
  const auto variableAt = [&](size_t cell) {
    if (in[cell].empty())
      in.fail("an entry needs two variables");
    return terms.variableOf(hasNames ? Rows::textOf(in[cell])
                                     : std::to_string(in.integer(cell, "an index", 0, largest)));
  };
  for (; in.size() > 0; in.next()) {
    in.requireCells(3, 3, "an entry 'i j value'");
    terms.add({variableAt(0), variableAt(1)}, in.real(in[2], "a value"));
  }
  const size_t count = terms.termCount();
  if (declared)
    in.requireCount(header, *declared, count, "entry");
  Model model = terms.finish(comments.kind ? *comments.kind
                             : isQubist    ? VariableKind::Spin
                                           : requireVariableKind(in, options));
  model.objectiveOrigin = header;
  if (const size_t repeats = count - model.objective.terms().size(); repeats > 0)
    in.warnAt(header, "added up the values of " + countOf(repeats, "repeated or mirrored entry"));
  comments.applyTo(model);
  return model;
}

} // namespace qopt
