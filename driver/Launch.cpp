#include "driver/Launch.h"

#include "driver/Plugins.h"
#include "driver/Stopwatch.h"
#include "driver/executor/Executor.h"

#include <algorithm>

namespace qopt {
namespace {

struct Stop {
  Ending ending;
};

bool hasExecutor(const CommandLine &line) {
  return !line.executor.empty() || line.executorHandler || line.resumes;
}

void setUpPasses(CommandLine &line) {
  for (const std::string &path : line.plugins)
    loadPassPlugin(path, line.compiler);
  for (const std::string &placement : line.placedPasses)
    placePasses(placement, line.compiler);
  line.synthesis.threads = line.run.threadCount();
}

Result withExecutor(const Program &program, CommandLine &line) {
  constexpr uint64_t defaultBudget = 10'000'000;
  if (line.run.cluster || line.isNoisy)
    throw Error("an executor cannot be used with --noise, or on several ranks");
  setUpPasses(line);
  Journal journal = line.resumes ? Journal(line.journal) : Journal(line.journal, line.run.seed);
  if (line.hasSeed && line.run.seed != journal.seed)
    throw Error("the journal is of a run with the seed " + std::to_string(journal.seed),
                "leave --seed out");
  Executor executor({line.executor, line.executorHandler, line.executorTimeout, line.device,
                     line.format, line.isFractional, line.synthesis, line.compiler, line.run.warn},
                    journal);
  RunSettings settings = line.run;
  settings.seed = journal.seed;
  settings.backend = &executor;
  settings.shotBudget = settings.shotBudget.value_or(defaultBudget);
  if (journal.wasCutOff)
    settings.warn({.severity = Severity::Warning,
                   .place = {journal.path},
                   .message = "its last answer was cut off, and is left out"});
  const Stopwatch waited;
  try {
    // A fault of the executor should show before hours of training.
    if (journal.unplayed.empty())
      executor.connect([&] {
        if (settings.interrupt && *settings.interrupt)
          throw Stop{Ending::Interrupted};
        if (settings.timeLimit && waited.seconds() > *settings.timeLimit)
          throw Stop{Ending::TimeLimit};
      });
  } catch (const Stop &stop) {
    return {.seed = journal.seed, .ending = stop.ending};
  }
  if (settings.timeLimit)
    *settings.timeLimit -= waited.seconds();
  Result result = program.run(std::move(settings), line.compiler);
  if (result.ending == Ending::Finished && !journal.unplayed.empty())
    line.run.warn({.severity = Severity::Warning,
                   .place = {journal.path},
                   .message = "the run has ended without " +
                              countOf(journal.unplayed.size(), "answer") + " of this journal"});
  if (!journal.isEmpty)
    result.journal = journal.path;
  if (!journal.isEmpty && result.error && journal.unplayed.empty())
    result.error->notes.push_back(
        {{journal.path}, "the answers so far are kept here; give it to --resume"});
  return result;
}

} // namespace

std::optional<Diagnostic> bindInputs(const Program &program,
                                     std::vector<std::pair<std::string, Datum>> values,
                                     CommandLine &line) {
  for (const auto &[name, text] : line.assignments)
    values.emplace_back(name, Datum{text});
  for (auto &[name, value] : values) {
    const auto input = std::ranges::find(program.inputs(), name, &tree::Input::name);
    if (input != program.inputs().end()) {
      line.run.inputs[name] = program.valueFor(*input, std::move(value));
      continue;
    }
    std::vector<std::string> names;
    for (const tree::Input &known : program.inputs())
      names.push_back(known.name);
    return Diagnostic{
        .message = (line.assignments.empty() ? "the call names " : "--set names ") + quote(name) +
                   ", but the program has no such input",
        .help = (names.empty() ? "it has no inputs" : "its inputs are " + join(names, ", ")) +
                "; a line such as 'input shots: int = 1000' declares one"};
  }
  return std::nullopt;
}

std::optional<Diagnostic> findIdleFlag(const CommandLine &line) {
  if (line.command == CommandLine::Command::Compile || hasExecutor(line))
    return std::nullopt;
  if (!line.device.empty() && !line.isNoisy)
    return Diagnostic{.message = "--device requires --noise or --executor"};
  if (line.format || line.isFractional || !line.journal.empty() || !line.plugins.empty() ||
      !line.placedPasses.empty())
    return Diagnostic{
        .message =
            "--emit, --fractional, --journal and passes are for circuits that go to a device",
        .help = "use 'qopt compile', or give --executor"};
  return std::nullopt;
}

Result launch(const Program &program, CommandLine &line) {
  line.run.synthesis = line.synthesis;
  if (hasExecutor(line))
    return withExecutor(program, line);
  if (line.isNoisy) {
    line.noise.synthesis = line.synthesis;
    if (!line.device.empty())
      line.noise.device = loadDevice(line.device, line.command == CommandLine::Command::Compile
                                                      ? [](const Diagnostic &) {}
                                                      : line.run.warn);
    line.run.noise = line.noise;
  }
  return program.run(line.run, line.compiler);
}

Result exportCircuits(const Program &program, CommandLine &line,
                      const std::function<void(const Exported &)> &receive) {
  setUpPasses(line);
  ExportSettings settings{loadDevice(line.device, line.run.warn),
                          line.format.value_or(Format::Qasm3), line.synthesis, line.compiler};
  adaptDevice(settings.device, settings.format, line.run.isSymbolic, line.isFractional);
  std::ranges::for_each(settings.device.files, line.run.onRead);
  uint64_t count = 0;
  line.run.beforeSample = [&](const Recording &recording, size_t shots) {
    const auto show = [&](double done) {
      if (line.run.onProgress)
        line.run.onProgress({Progress::Work::Compilation, 0, done, 1});
    };
    show(0);
    const Exported exported = exportCircuit(recording, shots, settings);
    show(1);
    receive(exported);
    return ++count < line.circuits;
  };
  Result result = launch(program, line);
  if (result.ending == Ending::TimeLimit)
    result.error = {.message = "the time limit passed after " + countOf(count, "circuit")};
  else if (result.ending == Ending::Finished && count == 0)
    result.error = {
        .place = {line.file},
        .message = "the program ended without sampling a circuit, so there is nothing to write",
        .help = "call sample(state, shots) on the circuit for the device"};
  return result;
}

} // namespace qopt
