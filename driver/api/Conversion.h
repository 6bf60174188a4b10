#pragma once

#include "runtime/Datum.h"

#define QOPT_INTERNAL
#include <qopt/qopt.h>

#include <set>

// Between the public types and qopt's own, which need their `qopt::` here.

namespace qopt::v1 {

struct Model::Parts {
  qopt::Model model;
  std::set<std::string> names;
  /// Each variable's own mark, by which an expression is known to belong to this model.
  std::vector<uint64_t> marks;
};

struct Internals {
  static const qopt::Model &of(const Model &model) { return model.shared->model; }
  /// No expression belongs to it.
  static Model publicly(qopt::Model model) {
    Model made;
    for (const Variable &variable : model.variables)
      made.shared->names.insert(variable.name);
    made.shared->marks.resize(model.variables.size());
    made.shared->model = std::move(model);
    return made;
  }
  static const std::atomic<bool> *of(const Cancellation &cancellation) {
    return cancellation.flag.get();
  }
};

/// Throws an `Error` for a graph that is at fault.
Datum datumOf(const Value &value);
Value valueOf(const Datum &datum);
Diagnostic publicly(const qopt::Diagnostic &diagnostic);

} // namespace qopt::v1
