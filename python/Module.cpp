// The C++ API as plain functions. The Python package around it gives it the shape that users see.

#include "python/Binding.h"

namespace qopt::python {
namespace {

using Text = const std::string &;
using Names = const std::vector<std::string> &;

Expression addVariable(Model &model, Text kind, Text name, PyObject *lower, PyObject *upper) {
  if (kind == "continuous")
    return model.continuous(name, read<double>(lower), read<double>(upper));
  if (kind == "integer")
    return model.integer(name, read<int64_t>(lower), read<int64_t>(upper));
  return kind == "spin" ? model.spin(name) : model.binary(name);
}

Expression polynomial(const std::vector<Expression> &variables,
                      const std::vector<std::pair<std::vector<size_t>, double>> &terms) {
  Expression sum;
  for (const auto &[factors, coefficient] : terms) {
    Expression term = coefficient;
    for (const size_t factor : factors)
      term *= variables.at(factor);
    sum += term;
  }
  return sum;
}

void setObjective(Model &model, const Expression &objective, bool maximizes) {
  maximizes ? model.maximize(objective) : model.minimize(objective);
}

void require(Model &model, const Expression &difference, Text relation, Text name,
             std::optional<double> penalty, Text keep) {
  const Constraint constraint = relation == "<="   ? difference <= 0
                                : relation == ">=" ? difference >= 0
                                                   : difference == 0;
  model.require(constraint, name, penalty, keep);
}

Options optionsOf(const Values &flags, const std::optional<Value> &executor, bool keepsSamples) {
  Options options{.flags = flags, .keepsSamples = keepsSamples, .packsArrays = true};
  if (executor)
    options.executor = [answer = std::get<Value::Function>(executor->data)](Text request) {
      return answer({request}).text();
    };
  return options;
}

template <auto Command>
Result perform(const Program &program, const Values &inputs, const Options &options) {
  return (program.*Command)(inputs, options);
}

/// Runs Python's signal handlers while it waits. What one raises cancels the call, and is passed
/// on.
template <typename Call>
CallResult heedingSignals(Names gradientBy, Call call) {
  bool hasRaised = false;
  const CallOptions options{gradientBy, [&] {
                              const Locked locked;
                              return hasRaised = hasRaised || PyErr_CheckSignals() < 0;
                            }};
  CallResult result = call(options);
  if (hasRaised)
    throw Raised();
  return result;
}

CallResult begin(const Session &session) {
  return heedingSignals({}, [&](const CallOptions &options) { return session.begin(options); });
}

CallResult call(const Session &session, Text function, const Values &arguments, Names gradientBy) {
  return heedingSignals(gradientBy, [&](const CallOptions &options) {
    return session.call(function, arguments, options);
  });
}

Session start(const Program &program, const Values &inputs, const Options &options, Names others) {
  return program.start(inputs, options, others);
}

StudyResult runStudy(const decltype(Study::instances) &instances, Text program, Text source,
                     const decltype(Study::over) &over, const Values &arguments,
                     const decltype(Study::optima) &optima, Text output, const Options &options) {
  return study({instances, program, source, over, arguments, optima, output}, options);
}

PyMethodDef *functions() {
  using enum Gil;
  static std::array all{
      bind<[] { return Model(); }>("model"),
      bind<addVariable>("add_variable"),
      bind<polynomial>("polynomial"),
      bind<setObjective>("set_objective"),
      bind<require>("require"),
      bind<optionsOf>("options"),
      bind<Options::knows>("is_flag"),
      bind<[](const Options &options) { options.cancellation.cancel(); }>("cancel"),
      bind<Program::fromSource, Released>("program_from_source"),
      bind<Program::fromFile, Released>("program_from_file"),
      bind<[](const Program &own) { return std::pair(own.diagnostics(), own.inputs()); }>(
          "describe_program"),
      bind<perform<&Program::run>, Released>("run_program"),
      bind<perform<&Program::compile>, Released>("compile_program"),
      bind<perform<&Program::forecast>, Released>("forecast_program"),
      bind<solve, Released>("solve"),
      bind<compile, Released>("compile"),
      bind<forecast, Released>("forecast"),
      bind<decodeTogether, Released>("decode"),
      bind<draw, Released>("draw"),
      bind<runStudy, Released>("study"),
      bind<start, Released>("start"),
      bind<[](const Session &session) { return session.functions(); }>("functions"),
      bind<begin, Released>("begin"),
      bind<call, Released>("call"),
      bind<[](const Session &session) { session.close(); }, Released>("close"),
      PyMethodDef{}};
  return all.data();
}

} // namespace
} // namespace qopt::python

PyMODINIT_FUNC PyInit__core() {
  static PyModuleDef definition{.m_base = PyModuleDef_HEAD_INIT,
                                .m_name = "_core",
                                .m_size = -1,
                                .m_methods = qopt::python::functions()};
  return PyModule_Create(&definition);
}
