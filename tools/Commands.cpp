#include "tools/Commands.h"

#include "core/formats/Files.h"
#include "core/formats/Text.h"
#include "core/formats/Writers.h"
#include "driver/Explain.h"
#include "driver/ResultText.h"
#include "driver/editor/Analysis.h"
#include "driver/report/Report.h"
#include "tools/ProgressLine.h"

#include <filesystem>
#include <iostream>
#include <set>

namespace qopt {
namespace {

/// The files that a run reads, so that none is written over.
class Inputs {
public:
  Inputs(const Program &program, CommandLine &line) {
    for (size_t file = 0; file < program.files().size(); ++file)
      paths.push_back(program.files()[file].name);
    for (const auto &[name, text] : line.assignments)
      paths.push_back(text);
    line.run.onRead = [this](const std::string &path) { paths.push_back(path); };
  }

  void protect(const std::string &output) const {
    for (const std::string &input : paths)
      if (std::error_code ignored; std::filesystem::equivalent(input, output, ignored))
        throw Error("writing " + quote(output) + " would destroy an input",
                    "choose another name for the output");
  }

private:
  std::vector<std::string> paths;
};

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

void writeReport(const CommandLine &line, const Inputs &inputs, const std::string &document) {
  if (line.report.empty() || (line.run.cluster && line.run.cluster->rank > 0))
    return;
  inputs.protect(line.report);
  writeFiles({{line.report, reportOn({line.file, document})}});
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
std::string pathOfCircuit(std::filesystem::path first, uint64_t number) {
  if (number > 1)
    first.replace_extension(std::to_string(number) + first.extension().string());
  return first.string();
}

} // namespace

ExitStatus complain(const CommandLine &line, Diagnostic diagnostic, ExitStatus status) {
  blameDataFile(diagnostic, line.file);
  std::cerr << diagnostic.render();
  return status;
}

ExitStatus run(const Program &program, CommandLine &line) {
  Inputs inputs(program, line);
  const Result result = watched(line, [&] { return launch(program, line); });
  const bool hasFindings = result.solution || !result.reports.empty() || !result.histories.empty();
  if (hasFindings || !result.error)
    std::cout << (line.wantsJson ? toJson(result) : toText(result)) << std::flush;
  const ExitStatus status =
      result.ending == Ending::TimeLimit && result.solution ? Done : statusOf(result, line);
  if (!line.report.empty() && (hasFindings || !result.error))
    writeReport(line, inputs, toJson(result));
  return status;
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

ExitStatus drawReport(CommandLine &line) {
  if (line.report.empty())
    line.report = std::filesystem::path(line.file).replace_extension(".html");
  const std::string page = reportOn(readTextFile(line.file));
  if (std::error_code ignored; std::filesystem::equivalent(line.file, line.report, ignored))
    throw Error("writing " + quote(line.report) + " would destroy the input",
                "give another name after -o");
  writeFiles({{line.report, page}});
  std::cout << printable(line.report) << '\n';
  return Done;
}

ExitStatus compile(const Program &program, CommandLine &line) {
  Inputs inputs(program, line);
  std::vector<std::string> manifests;
  const auto write = [&](const Exported &exported) {
    const std::string path = pathOfCircuit(line.output, manifests.size() + 1);
    inputs.protect(path);
    inputs.protect(path + ".json");
    const std::string manifest = manifestOf(exported);
    writeFiles({{path, exported.text}, {path + ".json", manifest}});
    if (!line.wantsJson)
      std::cout << (manifests.empty() ? "" : "\n") << toText(exported, path, line.run.seed)
                << std::flush;
    if (manifests.empty())
      writeReport(line, inputs, manifest);
    manifests.push_back(line.wantsJson ? manifest : "");
  };
  const Result result = watched(line, [&] { return exportCircuits(program, line, write); });
  if (line.wantsJson && !manifests.empty())
    std::cout << (line.circuits == 1 ? manifests.front() : "[" + join(manifests, ",") + "]\n");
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
  line.run.onModel = [&](const Model &model, EncodingOptions options, bool isSolved) {
    if (!isSolved)
      explanation.models.emplace_back(model, options, warn);
    if (explanation.models.size() == mostModels)
      explanation.plan = "not reached within the first " + countOf(mostModels, "model");
    return explanation.plan.empty();
  };
  line.run.onPlan = [&](const std::string &plan) { explanation.plan = plan; };
  const Result result = launch(program, line);
  if (!result.method.empty() && !explanation.plan.empty())
    explanation.plan = "with " + result.method + ", " + explanation.plan;
  if (!result.error || !explanation.models.empty())
    std::cout << (line.wantsJson ? toJson(explanation) : toText(explanation)) << std::flush;
  return statusOf(result, line);
}

ExitStatus exportModel(const Program &program, CommandLine &line) {
  Inputs inputs(program, line);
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
  const std::string text =
      writeModel(chosen->first, line.exportFormat, chosen->second, line.run.warn);
  if (line.output.empty()) {
    std::cout << text;
  } else {
    inputs.protect(line.output);
    writeFiles({{line.output, text}});
  }
  return Done;
}

} // namespace qopt
