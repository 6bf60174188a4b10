#include "tools/Commands.h"

#include "driver/Explain.h"
#include "driver/ResultText.h"
#include "driver/editor/Analysis.h"
#include "driver/executor/JobQueue.h"
#include "driver/forecast/Forecasts.h"
#include "driver/report/circuits/CircuitWatcher.h"
#include "driver/report/circuits/Stored.h"
#include "formats/Files.h"
#include "formats/Text.h"
#include "formats/Writers.h"
#include "tools/Outputs.h"
#include "tools/ProgressLine.h"
#include "tools/Reporting.h"

#include <filesystem>
#include <iostream>
#include <set>
#include <sstream>

namespace qopt {
namespace {

/// On a terminal, shows the work's progress, with the run's messages above it.
Result watched(CommandLine &line, const std::function<Result()> &work) {
  if (!ProgressLine::isPossible() || line.run.cluster)
    return work();
  ProgressLine progress;
  line.run.onProgress = [&](const Progress &now) { progress.update(now); };
  line.run.print = [&](const std::string &text) { progress.print(text + "\n"); };
  line.run.warn = [&](Diagnostic warning) {
    blameDataFile(warning, line.file);
    progress.print(warning.render());
  };
  return work();
}

/// For a run that should have come to its end, or been stopped by the command.
ExitStatus statusOf(const Result &result, const CommandLine &line) {
  if (result.error)
    return complain(line, *result.error);
  if (result.ending == Ending::TimeLimit)
    return complain(line, {.message = "the time limit passed before the program ended"});
  return result.ending == Ending::Interrupted ? Interrupted : Done;
}

/// OUT for the first circuit, and then OUT.2.qasm and so on for OUT.qasm.
/// A twirl's later instances are OUT.twirl2.qasm and so on.
std::string pathOfCircuit(std::filesystem::path first, uint64_t number, size_t instance = 1) {
  const std::string extension = first.extension().string();
  first.replace_extension();
  first += (number > 1 ? "." + std::to_string(number) : "") +
           (instance > 1 ? ".twirl" + std::to_string(instance) : "") + extension;
  return first.string();
}

/// Files of an earlier compile with more circuits would pass for this one's.
void warnOfStaleCircuits(const CommandLine &line, uint64_t written,
                         const std::function<std::string(uint64_t)> &pathOf) {
  std::vector<std::string> stale;
  for (std::error_code ignored;;) {
    const std::string path = pathOf(written + stale.size() + 1);
    if (!std::filesystem::exists(path, ignored))
      break;
    stale.push_back(path);
  }
  if (!stale.empty())
    complain(line, {.severity = Severity::Warning,
                    .message = quote(stale.front()) +
                               (stale.size() == 1 ? " is" : " to " + quote(stale.back()) + " are") +
                               " stale, as this run wrote only " + countOf(written, "circuit"),
                    .help = "delete what an earlier run left, so that it is not sent by mistake"});
}

} // namespace

ExitStatus complain(const CommandLine &line, Diagnostic diagnostic, ExitStatus status) {
  blameDataFile(diagnostic, line.file);
  // Dumped IR shares this stream, and must stay readable for qopt-opt.
  const bool isComment =
      diagnostic.severity == Severity::Warning && !line.compiler.dumpedStages.empty();
  std::istringstream text(diagnostic.render());
  for (std::string row; std::getline(text, row);)
    std::cerr << (isComment ? "// " : "") + row + "\n";
  return status;
}

ExitStatus run(const Program &program, CommandLine &line) {
  Outputs outputs(program, line);
  claimReport(outputs, line);
  report::CircuitWatcher watcher(program, line);
  const Result result = watched(line, [&] { return launch(program, line); });
  const std::vector<report::Diagram> diagrams = watcher.diagrams();
  const auto document = [&] { return withDiagrams(toJson(result), diagrams); };
  // After an executor, even a bare result tells what was sent and what is still queued.
  const bool isWorthShowing =
      !result.error || result.solution || (result.reference && result.reference->solution) ||
      !result.reports.empty() || !result.histories.empty() || hasExecutor(line);
  if (isWorthShowing)
    std::cout << (line.wantsJson ? document() : toText(result) + drawingsFor(line, diagrams))
              << std::flush;
  const ExitStatus status =
      result.ending == Ending::TimeLimit && result.solution ? Done : statusOf(result, line);
  if (isWorthShowing && wantsReport(line))
    writeReport(outputs, line, document());
  return status;
}

ExitStatus decodeCounts(const CommandLine &line) {
  std::vector<std::string> paths{line.manifest, line.counts};
  paths.insert(paths.end(), line.furtherCounts.begin(), line.furtherCounts.end());
  std::vector<CircuitCounts> circuits;
  for (size_t index = 0; index < paths.size(); index += 2)
    circuits.push_back({readManifest(readTextFile(paths[index])), readTextFile(paths[index + 1])});
  const Decoded decoded = decode(circuits, line.bitOrder);
  if (const auto warning = warningOfGuess(decoded.manifest.doubt, line.manifest))
    complain(line, *warning);
  if (line.wantsJson)
    writeJson(std::cout, decoded);
  else
    std::cout << toText(decoded);
  return Done;
}

ExitStatus cancelJobs(const CommandLine &line) {
  const WarningHandler warn = [&](const Diagnostic &warning) { complain(line, warning); };
  Journal journal(line.journal, warn);
  if (journal.openJobs.empty()) {
    std::cout << "no job is queued\n";
    return Done;
  }
  const Connection::Poll poll = [] {};
  Connection connection(line.executor);
  connection.greet(poll);
  const auto [finished, cancelled, refused] = JobQueue(connection, journal, warn).cancelAll(poll);
  if (finished > 0)
    std::cout << "kept the answers of " << countOf(finished, "finished job") << '\n';
  for (const std::string &id : cancelled)
    std::cout << "asked the vendor to cancel " << printable(id) << '\n';
  for (const std::string &reason : refused)
    complain(line, {.message = "cannot cancel " + reason,
                    .help = "a job that is running will finish; --resume collects it"});
  return refused.empty() ? Done : Fault;
}

ExitStatus formatFiles(const CommandLine &line) {
  ExitStatus status = Done;
  for (const std::string &path : line.formattedFiles) {
    try {
      const SourceFile file = readTextFile(path);
      const std::string text = formatProgram(file);
      if (text != file.text && line.onlyChecksFormat)
        throw Error(Diagnostic{.place = {path},
                               .message = "this file is not formatted",
                               .help = "run 'qopt fmt' on it"});
      if (text != file.text)
        writeFiles({{path, text}});
    } catch (const Error &error) {
      status = complain(line, error.diagnostic);
    }
  }
  return status;
}

ExitStatus compile(const Program &program, CommandLine &line) {
  Outputs outputs(program, line);
  const auto claimCircuit = [&](const std::string &path) {
    outputs.claim(path);
    if (line.lastStep.empty())
      outputs.claim(path + ".json");
  };
  claimCircuit(line.output);
  claimReport(outputs, line);
  std::vector<FileReading> readings;
  line.run.onReadings = [&](const std::vector<FileReading> &sofar) { readings = sofar; };
  report::CircuitWatcher watcher(program, line);
  std::vector<std::string> manifests;
  uint64_t circuits = 0;
  size_t instances = 1;
  const auto write = [&](const Exported &exported) {
    circuits += exported.twirl == 0;
    instances = std::max(instances, exported.twirls.size());
    const std::string path = pathOfCircuit(line.output, circuits, exported.twirl + 1);
    if (!manifests.empty())
      claimCircuit(path);
    if (exported.isIr) {
      writeFiles({{path, exported.text}});
      manifests.emplace_back("{}\n");
      return;
    }
    const std::vector<report::Diagram> diagrams = watcher.diagramsFor(exported);
    const std::string manifest = withDiagrams(manifestOf(exported), diagrams);
    writeFiles({{path, exported.text}, {path + ".json", manifest}});
    if (!line.wantsJson && exported.twirl == 0)
      std::cout << (manifests.empty() ? "" : "\n")
                << toText(exported, path, line.run.seed, readings) << drawingsFor(line, diagrams)
                << std::flush;
    if (manifests.empty())
      writeReport(outputs, line, manifest);
    manifests.push_back(line.wantsJson ? manifest : "");
  };
  const Result result = watched(line, [&] { return exportCircuits(program, line, write); });
  if (!manifests.empty()) {
    warnOfStaleCircuits(line, circuits,
                        [&](uint64_t number) { return pathOfCircuit(line.output, number); });
    warnOfStaleCircuits(line, instances,
                        [&](uint64_t number) { return pathOfCircuit(line.output, 1, number); });
  }
  if (line.wantsJson && !manifests.empty())
    std::cout << (line.circuits == 1 && line.compiler.twirls <= 1
                      ? manifests.front()
                      : "[" + join(manifests, ",") + "]\n");
  return statusOf(result, line);
}

ExitStatus forecast(const Program &program, CommandLine &line) {
  Outputs outputs(program, line);
  if (!line.output.empty())
    outputs.claim(line.output);
  claimReport(outputs, line);
  Forecasts found;
  const Result result =
      watched(line, [&] { return (found = Forecasts::of(program, line)).lastRun; });
  if (!found.rows.empty()) {
    const std::string document = toJson(found);
    std::cout << (line.wantsJson ? document : toText(found)) << std::flush;
    if (!line.output.empty())
      writeFiles({{line.output, document}});
    writeReport(outputs, line, document);
  }
  return statusOf(result, line);
}

ExitStatus explain(const Program &program, CommandLine &line) {
  constexpr size_t mostModels = 20;
  Explanation explanation;
  // The run encodes the models that it uses again, and each warning is wanted once.
  std::set<std::string> given;
  const WarningHandler warn =
      line.run.warn = [&given, show = line.run.warn](const Diagnostic &warning) {
        if (given.insert(warning.render()).second)
          show(warning);
      };
  const std::string method = line.data ? line.data->method : "";
  line.run.onModel = [&](const Model &model, EncodingOptions options, bool isSolved) {
    if (!isSolved && model.isDiscrete() && method != "best" && method != "mip")
      explanation.models.emplace_back(model, options, warn);
    else if (!isSolved)
      explanation.unencodedModels.push_back(model);
    if (line.data && method.empty() && !model.isDiscrete())
      explanation.plan = "qubits cannot hold this model, so solve it with --method best";
    if (explanation.models.size() + explanation.unencodedModels.size() == mostModels)
      explanation.plan = "not reached within the first " + countOf(mostModels, "model");
    return explanation.plan.empty();
  };
  line.run.onPlan = [&](const std::string &plan) { explanation.plan = plan; };
  report::CircuitWatcher watcher(program, line);
  const Result result = launch(program, line);
  const std::vector<report::Diagram> diagrams = watcher.diagrams();
  explanation.readings = result.readings;
  if (!result.method.empty() && !explanation.plan.empty())
    explanation.plan = "with " + result.method + ", " + explanation.plan;
  if (!result.error || !explanation.models.empty() || !explanation.unencodedModels.empty())
    std::cout << (line.wantsJson ? withDiagrams(toJson(explanation), diagrams)
                                 : toText(explanation) + drawingsFor(line, diagrams))
              << std::flush;
  return statusOf(result, line);
}

ExitStatus exportModel(const Program &program, CommandLine &line) {
  const Stopwatch clock;
  Outputs outputs(program, line);
  if (!line.output.empty())
    outputs.claim(line.output);
  std::optional<std::pair<Model, EncodingOptions>> chosen;
  line.run.onModel = [&](const Model &model, EncodingOptions options, bool isSolved) {
    chosen.emplace(model, options);
    return !isSolved && !line.data;
  };
  line.run.onPlan = [](const std::string &) {};
  if (const ExitStatus status = statusOf(launch(program, line), line); status != Done)
    return status;
  if (!chosen)
    return complain(line, {.place = {line.file},
                           .message = "the program has no problem before its first circuit or "
                                      "search, so there is nothing to write"});
  std::string text;
  const Ending ending = heedingLimits(line.run, clock, [&] {
    text = writeModel(chosen->first, line.exportFormat, chosen->second, line.run.warn);
  });
  if (ending != Ending::Finished)
    return statusOf({.ending = ending}, line);
  if (line.output.empty())
    std::cout << text;
  else
    writeFiles({{line.output, text}});
  return Done;
}

} // namespace qopt
