#include "driver/study/Runner.h"

#include "driver/Launch.h"
#include "driver/study/Digest.h"
#include "driver/study/Observer.h"
#include "formats/Files.h"
#include "solvers/reduction/Reduction.h"
#include "synthesis/Figures.h"

#include <set>

namespace qopt::studies {
namespace {

/// On one line, for a cell.
std::string textOf(Diagnostic diagnostic, const std::string &instance) {
  blameDataFile(diagnostic, instance);
  const Excerpt &place = diagnostic.place;
  std::string text = place.file;
  if (place.line > 0)
    text += ":" + std::to_string(place.line);
  return text + (text.empty() ? "" : ": ") + diagnostic.message +
         (diagnostic.help.empty() ? "" : " (" + diagnostic.help + ")");
}

Status statusOf(const Result &result) {
  if (result.error)
    for (const char *words : {" of memory", " more memory", " no memory", " in memory"})
      if (result.error->message.find(words) != std::string::npos)
        return Status::OutOfMemory;
  return result.error                                               ? Status::Failed
         : result.ending == Ending::TimeLimit || result.wasCutShort ? Status::TimeLimit
                                                                    : Status::Ok;
}

/// Each field of a record gets a column.
void addReport(Row &row, const std::string &name, const Datum &value) {
  constexpr size_t longestList = 2000;
  const auto *items = std::get_if<Datum::List>(&value.value);
  if (!items)
    row.reports.emplace_back(name, value);
  else if (!value.names.empty() && !value.isMap)
    for (size_t field = 0; field < items->size(); ++field)
      addReport(row, name + "." + value.names[field], (*items)[field]);
  else if (const std::string text = toString(value); text.size() <= longestList)
    row.reports.emplace_back(name, Datum{text});
  else
    row.reports.emplace_back(name, Datum{shortText(value)});
}

void noteResult(Row &row, const Result &result, const std::string &instance) {
  const Statistics &statistics = result.statistics;
  row.status = statusOf(result);
  if (result.error)
    row.error = textOf(*result.error, instance);
  row.shots = statistics.shots;
  row.circuitRuns = statistics.circuitRuns;
  row.qubits = statistics.circuitQubits;
  row.errorEstimate = statistics.usage.errorEstimate;
  row.simulator = join(statistics.usage.simulators, " ");
  row.seconds = statistics.runSeconds;
  for (const auto &[name, value] : result.reports)
    addReport(row, name, value);
  if (const auto &solution = result.solution) {
    row.objective = solution->objective;
    row.isFeasible = solution->isFeasible();
    for (const auto &[name, value] : solution->values)
      if (value != 0)
        row.solution.emplace(name, value);
  }
  if (const auto &assurance = result.assurance) {
    row.isProved = assurance->isProvedOptimal();
    row.bound = assurance->bound;
  }
  if (!row.hasResult() && row.error.empty())
    row.error = "the time limit passed before the program ended";
}

/// A method that works on the model itself gives its one solution, and no samples.
void takeSolutionAsSample(Row &row) {
  row.samples = 1;
  row.quality = row.isFeasible ? Quality{1, row.objective, row.objective, 1} : Quality();
  if (row.isFeasible)
    row.incumbents = {{row.seconds, row.objective.value()}};
}

size_t gatesOnDevice(const Recording &recording, const CommandLine &line) {
  const Device device = line.compiler.load(line.device, [](const Diagnostic &) {});
  std::ranges::for_each(device.files, line.run.onRead);
  JitCompiler compiler(line.compiler);
  const CompiledCircuit compiled = compiler.compileCircuit(recording.circuit, recording.origins());
  const NativeCircuit native =
      compiler.compileForDevice(compiled.circuit, compiled.completed(recording.arguments), device,
                                line.run.synthesisOptions(), true);
  return synthesis::Figures::of(native.circuit, device).twoQubitGates;
}

/// Whether more memory could have let the run choose a state vector, or list its probabilities.
bool mayNeedMore(uint64_t qubits, const Worker &worker) {
  constexpr double leastBytesPerAmplitude = 2;
  constexpr double mostBytesPerAmplitude = 64;
  const double amplitudes = std::exp2(static_cast<double>(qubits));
  return amplitudes * mostBytesPerAmplitude > static_cast<double>(worker.memory) &&
         amplitudes * leastBytesPerAmplitude <= static_cast<double>(worker.memoryOfAll);
}

/// What cannot be set up is a fault of that one run.
Result launchGuarded(const Program &program, CommandLine &line) {
  try {
    return launch(program, line);
  } catch (const Error &error) {
    return {.ending = Ending::Failed, .error = error.diagnostic};
  } catch (const std::bad_alloc &) {
    return {.ending = Ending::Failed, .error = Error("the system has no memory left").diagnostic};
  } catch (const std::exception &error) {
    return {.ending = Ending::Failed, .error = Error(error.what()).diagnostic};
  }
}

} // namespace

std::string Digests::digestOf(const std::string &name) {
  const std::lock_guard lock(mutex);
  const auto [entry, isNew] = known.try_emplace(name);
  if (isNew) {
    const auto instance = std::ranges::find(plan.instances, name, &Instance::name);
    entry->second = instance == plan.instances.end() ? digestOfFile(name)
                    : instance->problem.object       ? studies::digestOf(instance->problem)
                                                     : digestOfFile(toString(instance->problem));
  }
  return entry->second;
}

void Runner::prepare(std::span<const size_t> jobs, unsigned threads,
                     const std::atomic<bool> &stop) const {
  std::set<const Program *> distinct;
  for (const size_t job : jobs)
    distinct.insert(plan.configurations[plan.jobs[job].configuration].program.get());
  const std::vector programs(distinct.begin(), distinct.end());
  heedingLimits({.interrupt = &stop}, {}, [&] {
    parallelFor(
        programs.size(), threads, [&](uint64_t index) { programs[index]->prepare(); },
        Chunking::OneByOne);
  });
}

CommandLine Runner::lineFor(const Job &job) const {
  CommandLine line = *plan.configurations[job.configuration].line;
  line.run.seed = job.seed;
  line.run.threads = 1;
  line.run.interrupt = &interrupt;
  if (!plan.instanceInput.empty())
    line.run.inputs[plan.instanceInput] = plan.instances[job.instance].problem;
  return line;
}

std::optional<Row> Runner::run(const Job &job, Worker &worker) const {
  constexpr size_t mostWarnings = 3;
  const Instance &instance = plan.instances[job.instance];
  Row row{.key = plan.keyOf(job)};
  CommandLine line = lineFor(job);
  const bool hasOwnLimit = line.run.memoryLimit.has_value();
  line.run.memoryLimit = line.run.memoryLimit.value_or(worker.memory);
  line.run.warn = [&](const Diagnostic &warning) {
    if (row.warnings.size() < mostWarnings)
      row.warnings.push_back(textOf(warning, instance.name));
  };
  if (!plan.instanceInput.empty())
    row.sources[instance.name] = digests.digestOf(instance.name);
  std::set<std::string> written;
  line.run.onRead = [&](const std::string &path) {
    if (!written.contains(path) && Datum{path} != instance.problem)
      row.sources[path] = digests.digestOf(path);
    if (isAmong(path, outputs))
      throw Error("this reads " + quote(path) + ", which the study writes", "give another -o");
  };
  line.run.onWrite = [&](const std::string &path) {
    std::vector<std::string> kept = outputs;
    kept.insert(kept.end(), plan.sourceFiles.begin(), plan.sourceFiles.end());
    for (const Instance &each : plan.instances)
      kept.push_back(toString(each.problem));
    for (const auto &[source, digest] : row.sources)
      kept.push_back(source);
    if (isAmong(path, kept))
      throw Error("writing " + quote(path) + " would destroy a file of the study");
    written.insert(path);
  };
  const auto observer = std::make_shared<Observer>(row, worker.table, !line.device.empty());
  observer->attachTo(line.run);

  const Result result = launchGuarded(*plan.configurations[job.configuration].program, line);
  noteResult(row, result, instance.name);
  row.wasShortOfMemory =
      row.status == Status::OutOfMemory || (!hasOwnLimit && mayNeedMore(row.qubits, worker));
  row.seconds = std::max(row.seconds - observer->ownSeconds, 1e-6);
  for (auto &[seconds, objective] : row.incumbents)
    seconds = std::min(seconds, row.seconds);
  if (row.objective && !row.quality)
    takeSolutionAsSample(row);
  if (observer->largestCircuit) {
    row.twoQubitGates.reset();
    try {
      heedingLimits({.interrupt = &interrupt}, {},
                    [&] { row.twoQubitGates = gatesOnDevice(*observer->largestCircuit, line); });
    } catch (const Error &error) {
      line.run.warn({.message = std::string("the gates were not counted: ") + error.what()});
    }
  }
  return interrupt ? std::nullopt : std::optional(std::move(row));
}

std::optional<Model> Runner::modelOf(const Job &job, const std::string &problem,
                                     const std::atomic<bool> &stop) const {
  std::optional<Model> found;
  CommandLine line = lineFor(job);
  line.run.interrupt = &stop;
  line.run.onModel = [&](const Model &model, EncodingOptions, bool isSolved) {
    // A standard method's model is known before the time for its reduction is spent.
    if ((isSolved || line.data) && digestOf(originalOf(model)) == problem)
      found = originalOf(model);
    return !found;
  };
  launchGuarded(*plan.configurations[job.configuration].program, line);
  return found;
}

std::optional<Row> Runner::runBest(const Job &job, const std::string &problem, double seconds,
                                   size_t memory) {
  std::call_once(bestChecked, [&] {
    best = std::make_shared<Program>(programFor({.method = "best"}));
    best->prepare();
  });
  Row row{
      .status = Status::Failed, .error = "the model could not be built again", .problem = problem};
  if (std::optional<Model> model = modelOf(job, problem, interrupt)) {
    CommandLine line{.run = {.seed = 1, .threads = 1, .timeLimit = seconds}};
    line.run.memoryLimit = lineFor(job).run.memoryLimit.value_or(memory);
    line.run.interrupt = &interrupt;
    line.run.inputs[dataInput].object =
        std::make_shared<std::variant<Graph, Model, HostFunction>>(std::move(*model));
    row.error.clear();
    noteResult(row, launchGuarded(*best, line), plan.instances[job.instance].name);
  }
  return interrupt ? std::nullopt : std::optional(std::move(row));
}

} // namespace qopt::studies
