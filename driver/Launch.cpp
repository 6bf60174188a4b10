#include "driver/Launch.h"

#include "core/Numbers.h"
#include "core/Polling.h"
#include "driver/ModelGuess.h"
#include "driver/PassSetup.h"
#include "driver/executor/Executor.h"
#include "solvers/reduction/Reduction.h"

#include <algorithm>
#include <set>

namespace qopt {
namespace {

/// For a shell, as one word.
std::string shellWord(const std::string &text) {
  std::string word = "'";
  for (const char letter : text)
    word += letter == '\'' ? std::string("'\\''") : std::string(1, letter);
  return word + "'";
}

/// The vendor will run and bill these jobs whether or not anyone collects them.
void warnOfOpenJobs(const Journal &journal, std::span<const std::string> ids,
                    const CommandLine &line) {
  if (ids.empty() && !journal.isSubmitting)
    return;
  const std::string &command = line.executor.command;
  std::string message = ids.empty() ? ""
                                    : "the vendor still has " + countOf(ids.size(), "queued job") +
                                          ": " + join(ids, ", ");
  if (journal.isSubmitting)
    message += ids.empty() ? "a job was being submitted, and may be queued"
                           : "; one more was being submitted";
  line.run.warn({.severity = Severity::Warning,
                 .place = {journal.path},
                 .message = std::move(message),
                 .help = "give this journal to --resume to collect, or cancel with: qopt cancel " +
                         shellWord(journal.path) + " --executor " +
                         (command.empty() ? "COMMAND" : shellWord(command))});
}

Result withExecutor(const Program &program, CommandLine &line) {
  constexpr uint64_t defaultBudget = 10'000'000;
  if (line.run.cluster || line.isNoisy)
    throw Error("an executor cannot be used with --noise, or on several ranks");
  const Stopwatch waited;
  std::optional<Journal> opened;
  const Ending opening = heedingLimits(line.run, waited, [&] {
    if (line.resumes)
      opened.emplace(line.journal, line.run.warn);
    else
      opened.emplace(line.journal, line.run.seed);
  });
  if (!opened)
    return {.seed = line.run.seed, .ending = opening};
  Journal &journal = *opened;
  line.run.onRead(journal.path);
  if (line.hasSeed && line.run.seed != journal.seed)
    throw Error("the journal is of a run with the seed " + std::to_string(journal.seed),
                "leave --seed out");
  line.executor.isFractional = line.isFractional;
  Executor executor({line.executor, line.device, line.format,
                     line.run.shotBudget.value_or(defaultBudget), line.synthesis, line.compiler,
                     line.run.warn, line.run.onRead},
                    journal);
  RunSettings settings = line.run;
  settings.seed = journal.seed;
  settings.backend = &executor;

  Result result{.seed = journal.seed};
  // A fault of the executor should show before hours of training.
  if (journal.answersLeft() == 0)
    result.ending = heedingLimits(settings, waited, [&] { executor.connect(Polling::poll); });
  // The journal's fingerprints must not depend on whether the executor was there to ask.
  line.compiler.target = {std::nullopt, {}};
  if (!line.device.empty())
    line.compiler.target->device = loadDevice(line.device, [](const Diagnostic &) {});
  if (settings.timeLimit)
    *settings.timeLimit -= waited.seconds();
  if (result.ending == Ending::Finished)
    result = program.run(std::move(settings), line.compiler);
  if (result.ending == Ending::Interrupted || result.ending == Ending::TimeLimit)
    executor.hurry();

  result.statistics.executedShots = executor.sentShots();
  result.statistics.cost = executor.cost();
  for (const OpenJob &job : journal.openJobs)
    result.openJobs.push_back(job.id);
  warnOfOpenJobs(journal, result.openJobs, line);
  if (result.ending == Ending::Finished && journal.answersLeft() > 0)
    line.run.warn({.severity = Severity::Warning,
                   .place = {journal.path},
                   .message = "the run has ended without " +
                              countOf(journal.answersLeft(), "answer") + " of this journal"});
  if (!journal.isEmpty || journal.isSubmitting)
    result.journal = journal.path;
  if (!journal.isEmpty && result.error && journal.answersLeft() == 0)
    result.error->notes.push_back(
        {{journal.path}, "the answers so far are kept here; give it to --resume"});
  return result;
}

Result simulated(const Program &program, CommandLine &line) {
  if (line.isNoisy) {
    if (!line.device.empty()) {
      line.noise.device = line.compiler.load(
          line.device, line.isForDevice() ? [](const Diagnostic &) {} : line.run.warn);
      std::ranges::for_each(line.noise.device->files, line.run.onRead);
    }
    line.run.noise = line.noise;
    if (line.noise.model == NoiseModel::Kind::Full && !line.isForDevice())
      warnOfMissingTimes(line.noise.device.value_or(Device()), line.run.warn);
    if (!line.compiler.target)
      line.compiler.target = {line.noise.device, line.synthesis};
  }
  return program.run(line.run, line.compiler);
}

} // namespace

void warnOfMissingTimes(const Device &device, const WarningHandler &warn) {
  const bool relaxes = std::ranges::any_of(
      device.qubits, [](const auto &entry) { return entry.second.t1 > 0 || entry.second.t2 > 0; });
  if (relaxes && !device.hasDurations())
    warn({.severity = Severity::Warning,
          .message =
              quote(device.name) + " gives no durations of its gates, so idling is not counted",
          .help = "give them in nanoseconds, as in --gate-times 40,70,1000"});
  else if (!relaxes)
    warn({.severity = Severity::Warning,
          .message = device.isIdeal || device.qubits.empty()
                         ? "this device has no calibration, so it gets uniform error rates and no "
                           "relaxation"
                         : "this device has no T1 or T2, so relaxation and idling are not counted",
          .help = "give --device a vendor's file with its calibration"});
}

bool hasExecutor(const CommandLine &line) {
  return !line.executor.command.empty() || line.executor.handler || line.resumes;
}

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
  if (line.isForDevice() || hasExecutor(line))
    return std::nullopt;
  if (!line.isNoisy &&
      (line.compiler.twirls > 0 || line.compiler.decoupling != synthesis::Decoupling::None))
    return Diagnostic{.message = "--decouple and --twirl are for circuits that go to a device",
                      .help = "use 'qopt compile', or give --noise or --executor"};
  if (!line.device.empty() && !line.isNoisy)
    return Diagnostic{.message = "--device requires --noise or --executor"};
  if (line.format || line.isFractional || !line.journal.empty())
    return Diagnostic{.message =
                          "--emit, --fractional and --journal are for circuits that go to a device",
                      .help = "use 'qopt compile', or give --executor"};
  return std::nullopt;
}

Result launch(const Program &program, CommandLine &line) {
  line.run.wantsReference =
      line.command == CommandLine::Command::Solve && line.data && line.data->method.empty();
  setUpPasses(line);
  Result result = hasExecutor(line) ? withExecutor(program, line) : simulated(program, line);
  reportOnPasses(line, result);
  return result;
}

ExportSettings prepareExport(CommandLine &line) {
  setUpPasses(line);
  const Device device = line.compiler.load(line.device, line.run.warn);
  ExportSettings settings{device, line.format ? line.format : &defaultEmitterFor(device),
                          line.synthesis, line.compiler, line.lastStep};
  adaptDevice(settings.device, *settings.format, line.isFractional);
  if (line.run.isSymbolic)
    requireParameters(settings.device, *settings.format);
  std::ranges::for_each(settings.device.files, line.run.onRead);
  line.compiler.target = {settings.device, line.synthesis};
  return settings;
}

Result
watchCircuits(const Program &program, CommandLine &line,
              const std::function<void(const Recording &, size_t, const std::string &)> &receive) {
  uint64_t count = 0;
  line.run.beforeSample = [&](const Recording &recording, size_t shots, bool isForSolve) {
    const auto show = [&](double done) {
      if (line.run.onProgress)
        line.run.onProgress({Progress::Work::Compilation, 0, done, 1});
    };
    show(0);
    receive(recording, shots,
            doubtAboutModel(program.checkedTree(), program.files(), recording, isForSolve));
    show(1);
    return ++count < line.circuits;
  };
  Result result = simulated(program, line);
  if (result.ending == Ending::TimeLimit)
    result.error = {.message = "the time limit passed after " + countOf(count, "circuit")};
  else if (result.ending == Ending::Finished && count == 0 && result.solution && result.reduction &&
           result.reduction->solvesAll())
    result.error = {.place = {line.file},
                    .message = "the reduction solved the whole problem classically, with the "
                               "objective " +
                               formatReal(result.solution->objective, 15) +
                               ", so no circuit is left",
                    .help = "'qopt solve' or 'qopt run' prints that solution; for a circuit, do "
                            "not reduce the problem"};
  else if (result.ending == Ending::Finished && count == 0)
    result.error = {
        .place = {line.file},
        .message =
            "the program ended without sampling a circuit, so there is nothing to " +
            std::string(line.command == CommandLine::Command::Forecast ? "forecast" : "write"),
        .help = "call sample(state, shots) on the circuit for the device"};
  return result;
}

Result exportCircuits(const Program &program, CommandLine &line,
                      const std::function<void(const Exported &)> &receive) {
  const ExportSettings settings = prepareExport(line);
  RandomStream twirls(line.run.seed, UINT64_MAX - 1);
  std::set<std::string> doubts;
  Result result = watchCircuits(
      program, line, [&](const Recording &recording, size_t shots, const std::string &doubt) {
        for (Exported &exported : Exporter(settings).compile(recording, shots, twirls.bits())) {
          exported.doubt = doubt;
          if (const auto warning = warningOfGuess(doubt, line.file);
              warning && !exported.isIr && doubts.insert(doubt).second)
            line.run.warn(*warning);
          if (!settings.device.isIdeal)
            exported.deviceQubits = settings.device.qubits.rbegin()->first + 1;
          receive(exported);
        }
      });
  reportOnPasses(line, result);
  return result;
}

} // namespace qopt
