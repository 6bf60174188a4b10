#include "driver/Program.h"

#include "driver/Stopwatch.h"
#include "runtime/Run.h"

#include <pthread.h>

#include <cstring>

namespace qopt {
namespace {

std::string exampleOf(const Type &type) {
  if (type.isArray())
    return "[" + exampleOf(type.element()) + ",...]";
  return type.isNumber()          ? "NUMBER"
         : type == types::boolean ? "true"
         : type == types::string  ? "TEXT"
                                  : "FILE";
}

} // namespace

void onLargeStack(const std::function<void()> &work) {
  struct Task {
    const std::function<void()> &work;
    std::exception_ptr failure;
  } task{work, nullptr};
  const auto perform = [](void *argument) -> void * {
    Task &task = *static_cast<Task *>(argument);
    try {
      task.work();
    } catch (...) {
      task.failure = std::current_exception();
    }
    return nullptr;
  };
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, Run::stackBytes);
  pthread_t thread{};
  const int status = pthread_create(&thread, &attributes, perform, &task);
  pthread_attr_destroy(&attributes);
  if (status != 0)
    throw Error(std::string("cannot start a thread: ") + std::strerror(status));
  pthread_join(thread, nullptr);
  if (task.failure)
    std::rethrow_exception(task.failure);
}

Program::Program(SourceFile source) {
  const Stopwatch stopwatch;
  const uint32_t file = sources.add(std::move(source));
  onLargeStack([&] { checked = checkProgram(sources, file, standardLibrary()); });
  checkSeconds = stopwatch.seconds();
}

Datum Program::valueFor(const tree::Input &input, Datum value) const {
  try {
    return conformed(std::move(value), toString(input.type));
  } catch (Error &error) {
    error.diagnostic.place = sources.excerpt(input.location);
    error.diagnostic.message = "cannot set " + quote(input.name) + ": " + error.what();
    throw;
  }
}

void Program::requireInputs(const RunSettings &settings) const {
  for (const tree::Input &input : inputs())
    if (!input.hasDefault && !settings.inputs.contains(input.name))
      throw Error(Diagnostic{.place = sources.excerpt(input.location),
                             .message = "the input " + quote(input.name) + " has no value",
                             .help = input.type.is(Type::Kind::Function)
                                         ? "give it a function through the C++ or Python API"
                                         : "give it with --set " + input.name + "=" +
                                               exampleOf(input.type)});
}

JitCompiler::Entry Program::entryPoint() const {
  const std::lock_guard lock(code->mutex);
  if (!code->entry)
    code->entry = code->owner.emplace().compileProgram(checked, sources);
  return code->entry;
}

Result Program::run(RunSettings settings, CompilerSettings compilerSettings) const {
  Result result{.seed = settings.seed};
  try {
    requireInputs(settings);
    onLargeStack([&] {
      const Stopwatch stopwatch;
      const bool isDumped = !compilerSettings.dumpedStages.empty();
      JitCompiler compiler(std::move(compilerSettings));
      const JitCompiler::Entry entry =
          isDumped ? compiler.compileProgram(checked, sources) : entryPoint();
      const double untimed = stopwatch.seconds() - compiler.secondsSpent();
      if (settings.timeLimit)
        settings.timeLimit =
            std::max(0.0, *settings.timeLimit - checkSeconds - stopwatch.seconds());
      result = Run(sources, std::move(settings), compiler).execute(entry);
      result.statistics.compileSeconds = checkSeconds + untimed + compiler.secondsSpent();
      result.statistics.runSeconds = stopwatch.seconds() - untimed - compiler.secondsSpent();
    });
  } catch (const Error &error) {
    result.ending = Ending::Failed;
    result.error = error.diagnostic;
  }
  return result;
}

void Program::compile(CompilerSettings compilerSettings) const {
  onLargeStack([&] { JitCompiler(std::move(compilerSettings)).compileProgram(checked, sources); });
}

} // namespace qopt
