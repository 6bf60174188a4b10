#include "python/Binding.h"

namespace qopt::python {

Object recordOf(std::initializer_list<std::pair<const char *, Object>> fields) {
  // A guarded static could deadlock, since an import may hand the GIL to another thread.
  static PyObject *type = nullptr;
  if (!type)
    type = Object(PyObject_GetAttrString(Object(PyImport_ImportModule("types")).get(),
                                         "SimpleNamespace"))
               .release();
  Object record(PyObject_CallNoArgs(type));
  for (const auto &[name, value] : fields)
    checked(PyObject_SetAttrString(record.get(), name, value.get()));
  return record;
}

Object objectOf(const Diagnostic &diagnostic) {
  return recordOf({{"is_error", write(diagnostic.isError)},
                   {"file", write(diagnostic.file)},
                   {"line", write(diagnostic.line)},
                   {"column", write(diagnostic.column)},
                   {"message", write(diagnostic.message)},
                   {"help", write(diagnostic.help)},
                   {"text", write(diagnostic.text)}});
}

Object objectOf(const Sample &sample) {
  return tupleOf(sample.values, sample.objective, sample.isFeasible, sample.count);
}

Object objectOf(const Circuit &circuit) { return tupleOf(circuit.text, circuit.manifest); }

Object objectOf(const Result &result) {
  return recordOf({{"diagnostics", write(result.diagnostics)},
                   {"samples", write(result.samples)},
                   {"circuits", write(result.circuits)},
                   {"json", write(result.json)},
                   {"reports", write(result.reports)},
                   {"history", write(result.history)}});
}

Object objectOf(const Drawing &drawing) {
  return tupleOf(drawing.diagnostics, drawing.figures, drawing.text);
}

Object objectOf(const StudyResult &result) {
  const auto tableOf = [](const Table &table) { return tupleOf(table.columns, table.rows); };
  return recordOf(
      {{"diagnostics", write(result.diagnostics)},
       {"tables", tupleOf(tableOf(result.rows), tableOf(result.summary), tableOf(result.fits))},
       {"figures", write(result.figures)},
       {"text", write(result.text)},
       {"html", write(result.html)}});
}

Object objectOf(const Signature &signature) {
  std::vector<std::tuple<std::string, std::string, bool>> parameters;
  for (const auto &[name, type, hasDefault] : signature.parameters)
    parameters.emplace_back(name, type, hasDefault);
  return tupleOf(parameters, signature.result, signature.obstacle);
}

Object objectOf(const CallResult &result) {
  return tupleOf(result.diagnostics, result.wasCancelled, result.value, result.gradient,
                 result.errorEstimate, result.reports);
}

} // namespace qopt::python
