#include "core/Pauli.h"
#include "formats/Polynomials.h"
#include "formats/Readers.h"
#include "formats/Rows.h"

#include <unordered_set>

// The formats that list a symmetric matrix as `i j value`, so that an entry off the diagonal
// counts twice.

namespace qopt {
namespace {

/// The current row holds the counts.
Model readInstance(Rows &in, bool isLast) {
  in.requireCells(2, 2, "the numbers of variables and entries");
  Model model{.objectiveOrigin = in.offset()};
  const int64_t size = in.integer(0, "a number of variables", 0, qubitLimit);
  const size_t declared = in.integer(1, "a number of entries", 0, INT32_MAX);
  addBinaries(model, 1, size);
  in.skipColumnNames();

  std::unordered_set<uint64_t> seen;
  size_t count = 0;
  for (; in.next() && (isLast || in.size() != 2 || count < declared); ++count) {
    in.requireCells(3, 3, "an entry 'i j value'");
    const uint64_t row = in.integer(0, "an index", 1, size) - 1;
    const uint64_t column = in.integer(1, "an index", 1, size) - 1;
    if (!seen.insert(std::min(row, column) << 32 | std::max(row, column)).second)
      in.fail("this entry, or its mirror image, came earlier",
              "this format lists one triangle of a symmetric matrix; give --format coo "
              "--variables binary if each entry counts once");
    model.objective.add(
        binaryProduct(row, column, in.real(in[2], "a value") * (row == column ? 1 : 2)));
  }
  in.requireCount(model.objectiveOrigin, declared, count, "entry");
  return model;
}

Model readOrlib(Rows &in, std::optional<size_t> wanted) {
  in.requireCells(1, 1, "the number of instances");
  const size_t header = in.offset();
  const size_t declared = in.integer(0, "a number of instances", 1, INT32_MAX);
  const size_t instance = in.chosenInstance(header, declared, wanted);
  Model chosen;
  size_t count = 0;
  for (in.next(); in.size() > 0;)
    if (Model model = readInstance(in, false); ++count == instance)
      chosen = std::move(model);
  in.requireCount(header, declared, count, "instance");
  chosen.sense = Sense::Maximize;
  return chosen;
}

} // namespace

Model readTriplets(const SourceFile &file, DataFormat format, std::optional<size_t> instance,
                   const WarningHandler &warn) {
  Rows in(file, warn, "#%");
  double constant = 0;
  ObjectiveComments comments(in, false);
  in.onComment = [&](std::string_view comment) {
    constexpr std::string_view key = "objectiveoffset";
    if (!equalsIgnoringCase(comment.substr(0, key.size()), key))
      return comments.read(comment);
    comment.remove_prefix(
        std::min(comment.find_first_not_of(" \t;,:=", key.size()), comment.size()));
    constant =
        in.real(comment.substr(0, comment.find_last_not_of(" \t;,") + 1), "the objective's offset");
  };
  in.skipTitle([&] { return in.isNumeric(); }, "the numbers of variables and entries");
  Model model = format == DataFormat::Orlib ? readOrlib(in, instance) : readInstance(in, true);
  comments.applyTo(model);
  model.objective.add({{}, constant});
  return model;
}

} // namespace qopt
