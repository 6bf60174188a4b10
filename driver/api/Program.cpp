#include "driver/CircuitProgram.h"
#include "driver/Launch.h"
#include "driver/ResultText.h"
#include "driver/api/FromRun.h"
#include "driver/api/Session.h"
#include "driver/api/Setup.h"
#include "driver/forecast/Forecasts.h"
#include "driver/report/circuits/CircuitWatcher.h"
#include "driver/report/circuits/Stored.h"
#include "formats/Text.h"

#include <algorithm>
#include <sstream>

namespace qopt::v1 {
namespace {

using Command = CommandLine::Command;

Sample sampleOf(const Solution &solution, double count) {
  Sample sample{{}, solution.objective, solution.isFeasible(), count};
  for (const auto &[name, value] : solution.values)
    sample.values.push_back(value);
  return sample;
}

void setSolution(Result &result, const Solution &solution) {
  result.objective = solution.objective;
  result.isFeasible = solution.isFeasible();
  result.solution = solution.values;
  result.violated = solution.violated;
}

Optimality optimalityOf(const Assurance &assurance, const std::optional<Solution> &solution) {
  return {assurance.isProvedOptimal(), assurance.bound,
          solution ? assurance.gapOf(*solution) : std::nullopt};
}

ClassicalReference referenceOf(const Reference &found) {
  ClassicalReference reference{.optimality = optimalityOf(found.assurance, found.solution)};
  if (found.solution) {
    reference.objective = found.solution->objective;
    reference.solution = found.solution->values;
  }
  return reference;
}

/// The distinct assignments that the last `solve` was given.
class Tally {
public:
  void add(const EncodedModel &problem, const Samples &samples, bool isFirst) {
    if (isFirst)
      known.clear();
    sense = problem.model.asMinimum(1);
    for (size_t row = 0; row < samples.size(); ++row) {
      const auto [found, isNew] = known.try_emplace(problem.encoding.decode(samples.row(row)));
      if (isNew)
        found->second = sampleOf(Solution::of(problem.model, found->first), 0);
      ++found->second.count;
    }
  }

  void setOnly(const Solution &solution) { known = {{{}, sampleOf(solution, 1)}}; }

  std::vector<Sample> bestFirst() const {
    std::vector<Sample> samples;
    samples.reserve(known.size());
    for (const auto &[values, sample] : known)
      samples.push_back(sample);
    std::ranges::stable_sort(samples, {}, [&](const Sample &sample) {
      return std::pair(!sample.isFeasible, sense * sample.objective);
    });
    return samples;
  }

private:
  double sense = 1;
  std::map<std::vector<int64_t>, Sample> known;
};

void perform(const qopt::Program &program, const Values &inputs, CommandLine &line,
             const Options &options, Result &result) {
  const auto complain = [&](qopt::Diagnostic diagnostic) {
    blameDataFile(diagnostic, line.file);
    result.diagnostics.push_back(publicly(diagnostic));
  };
  try {
    setInputs(program, inputs, line);
  } catch (const Error &error) {
    return complain(error.diagnostic);
  }
  line.run.warn = complain;
  if (options.packsArrays)
    line.run.toHost = hostValueOf;
  Tally tally;
  if (options.keepsSamples) {
    line.run.onYield = std::bind_front(&Tally::add, &tally);
    line.run.onSolution = std::bind_front(&Tally::setOnly, &tally);
  }
  report::CircuitWatcher watcher(program, line);
  const auto keep = [&](const Exported &exported) {
    result.circuits.push_back(
        {exported.text,
         exported.isIr ? "{}" : withDiagrams(manifestOf(exported), watcher.diagramsFor(exported))});
  };
  Forecasts forecasts;
  const qopt::Result found = line.command == Command::Compile ? exportCircuits(program, line, keep)
                             : line.command == Command::Forecast
                                 ? (forecasts = Forecasts::of(program, line)).lastRun
                                 : launch(program, line);

  if (found.error)
    complain(*found.error);
  else if (found.ending == Ending::TimeLimit && !found.solution)
    complain({.message = "the time limit passed before the program ended"});
  result.method = found.method;
  result.seed = found.seed;
  result.wasCancelled = found.ending == Ending::Interrupted;
  if (found.solution)
    setSolution(result, *found.solution);
  if (found.assurance)
    result.optimality = optimalityOf(*found.assurance, found.solution);
  if (found.reference)
    result.reference = referenceOf(*found.reference);
  for (const auto &[name, value] : found.reports)
    result.reports.emplace(name, valueOf(value));
  for (const History &history : found.histories)
    result.history.emplace(history.name, valueOf({history.values()}));
  result.samples = tally.bestFirst();
  result.json =
      forecasts.rows.empty() ? withDiagrams(toJson(found), watcher.diagrams()) : toJson(forecasts);
}

void performOnCircuit(const Values &parameters, CommandLine &line, const Options &options,
                      Result &result) {
  for (const auto &[name, value] : parameters)
    line.assignments.emplace_back(name, toString(datumOf(value)));
  bindCircuit(line);
  perform(qopt::Program(circuitProgram()), {}, line, options, result);
}

Result performOn(const Value &problem, Values arguments, Command command, const Options &options) {
  Result result;
  guarded(result.diagnostics, [&] {
    CommandLine line = lineFor(command, options, true);
    line.file = std::holds_alternative<std::string>(problem.data) ? problem.text() : "<problem>";
    if (hasCircuit(line))
      return performOnCircuit(arguments, line, options, result);
    DataRequest &request = line.data.value();
    if (!request.problem)
      refuseGraph(problem);
    for (const auto &[name, value] : arguments)
      request.arguments.push_back(name);
    arguments.emplace(dataInput, problem);
    perform(qopt::Program(programFor(request)), arguments, line, options, result);
  });
  return result;
}

} // namespace

bool Options::knows(const std::string &flag) {
  return flag != "help" && flag != "json" && flag != "output" && flag != "report" &&
         flag != "svg" && flag != "check" && flag != "filter" && flag != "import-path" &&
         isFlag("--" + flag);
}

bool Result::ok() const { return std::ranges::none_of(diagnostics, &Diagnostic::isError); }

struct Program::Checked {
  explicit Checked(const std::function<SourceFile()> &read, std::string circuitPath = {})
      : circuitPath(std::move(circuitPath)) {
    guarded(diagnostics, [&] { program.emplace(read()); });
  }

  Result perform(const Values &inputs, Command command, const Options &options) const {
    Result result{diagnostics};
    if (program)
      guarded(result.diagnostics, [&] {
        CommandLine line = lineFor(command, options);
        line.file = circuitPath.empty() ? program->files()[0].name : circuitPath;
        if (!circuitPath.empty())
          return performOnCircuit(inputs, line, options, result);
        v1::perform(*program, inputs, line, options, result);
      });
    return result;
  }

  std::string circuitPath; ///< If the file is a circuit, and the program only samples it.
  std::optional<qopt::Program> program;
  std::vector<Diagnostic> diagnostics;
};

Program Program::fromSource(const std::string &text, const std::string &name) {
  Program made;
  made.checked = std::make_shared<Checked>([&] { return decodeText(name, text); });
  return made;
}

Program Program::fromFile(const std::string &path) {
  Program made;
  made.checked = isCircuitFile(path)
                     ? std::make_shared<Checked>(circuitProgram, path)
                     : std::make_shared<Checked>([&] { return readTextFile(path); });
  return made;
}

const std::vector<Diagnostic> &Program::diagnostics() const { return checked->diagnostics; }

std::map<std::string, std::string> Program::inputs() const {
  std::map<std::string, std::string> types;
  if (const std::optional<qopt::Program> &program = checked->program)
    for (const tree::Input &input : program->inputs())
      if (checked->circuitPath.empty() || !input.name.starts_with('_'))
        types.emplace(input.name, toString(input.type));
  return types;
}

Result Program::run(const Values &inputs, const Options &options) const {
  return checked->perform(inputs, Command::Run, options);
}

Result Program::compile(const Values &inputs, const Options &options) const {
  return checked->perform(inputs, Command::Compile, options);
}

Result Program::forecast(const Values &inputs, const Options &options) const {
  return checked->perform(inputs, Command::Forecast, options);
}

Session Program::start(const Values &inputs, const Options &options,
                       const std::vector<std::string> &libraryFunctions) const {
  Session session;
  Session::State &state = *(session.state = std::make_shared<Session::State>());
  state.diagnostics = checked->diagnostics;
  if (checked->program)
    guarded(state.diagnostics, [&] {
      if (!checked->circuitPath.empty())
        throw Error("a circuit file has no functions to call");
      state.prepare(*checked->program, inputs, options, libraryFunctions);
    });
  return session;
}

Result forecast(const Value &problem, const Values &arguments, const Options &options) {
  return performOn(problem, arguments, Command::Forecast, options);
}

Result solve(const Value &problem, const Values &arguments, const Options &options) {
  return performOn(problem, arguments, Command::Solve, options);
}

Result compile(const Value &problem, const Values &arguments, const Options &options) {
  return performOn(problem, arguments, Command::Compile, options);
}

Result decode(const std::string &manifest, const std::string &counts, const Options &options) {
  return decodeTogether({{manifest, counts}}, options);
}

Result decodeTogether(const std::vector<std::pair<std::string, std::string>> &circuits,
                      const Options &options) {
  Result result;
  guarded(result.diagnostics, [&] {
    const CommandLine line = lineFor(Command::Decode, options);
    if (circuits.empty())
      throw Error("there are no circuits to decode");
    std::vector<CircuitCounts> read;
    read.reserve(circuits.size());
    for (const auto &[manifest, counts] : circuits)
      read.push_back({readManifest({"<manifest>", manifest}), {"<counts>", counts}});
    if (const auto warning = warningOfGuess(read[0].manifest.doubt, "<manifest>"))
      result.diagnostics.push_back(publicly(*warning));
    const Decoded decoded = qopt::decode(read, line.bitOrder);
    setSolution(result, decoded.solutionOf(decoded.outcomes.front()));
    for (const Outcome &outcome : decoded.outcomes)
      result.samples.push_back(sampleOf(decoded.solutionOf(outcome), outcome.weight));
    std::ostringstream json;
    writeJson(json, decoded);
    result.json = std::move(json).str();
  });
  return result;
}

} // namespace qopt::v1
