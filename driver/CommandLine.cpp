#include "driver/CommandLine.h"

#include "core/Numbers.h"
#include "driver/Plugins.h"
#include "formats/Reading.h"
#include "formats/Writers.h"
#include "formats/circuits/CircuitReaders.h"
#include "synthesis/Strategy.h"

#include <CLI/CLI.hpp>

#include <charconv>
#include <filesystem>
#include <random>
#include <sstream>

namespace qopt {
namespace {

/// Adds an option whose text `read` takes in. It returns false for text that is not `expected`.
CLI::Option *addOption(CLI::App &command, const std::string &flag, const std::string &placeholder,
                       const std::string &help, const std::string &expected,
                       const std::function<bool(const std::string &)> &read) {
  const auto readAll = [=](const std::vector<std::string> &texts) {
    for (const std::string &text : texts)
      if (!read(text))
        throw CLI::ValidationError(flag, "expected " + expected + ", but found " + quote(text));
    return true;
  };
  return command.add_option(flag, readAll, help)->type_name(placeholder);
}

template <typename Value>
CLI::Option *addChoice(CLI::App &command, const std::string &flag, const std::string &help,
                       const std::vector<std::pair<std::string, Value>> &choices,
                       const std::function<void(Value)> &choose) {
  std::vector<std::string> names;
  names.reserve(choices.size());
  for (const auto &[name, value] : choices)
    names.push_back(name);
  return addOption(command, flag, join(names, "|"), help, "one of " + join(names, ", "),
                   [=](const std::string &text) {
                     const size_t index = std::ranges::find(names, text) - names.begin();
                     if (index < names.size())
                       choose(choices[index].second);
                     return index < names.size();
                   });
}

/// Such as "512M", "1.5GiB" or "2GB". All units are powers of 1024.
std::optional<size_t> parseSize(std::string text) {
  text = CLI::detail::to_lower(text);
  for (const char suffix : {'b', 'i'})
    if (text.ends_with(suffix))
      text.pop_back();
  const size_t unit = text.empty() ? std::string::npos : std::string_view("kmgt").find(text.back());
  if (unit != std::string::npos)
    text.pop_back();
  const double bytes =
      std::ldexp(parseReal(CLI::detail::trim(text)).value_or(0), 10 * static_cast<int>(unit + 1));
  return bytes >= 1 && bytes < 0x1p63 ? std::optional(static_cast<size_t>(bytes)) : std::nullopt;
}

/// The choices of an enumeration whose values are numbered as their names are.
template <typename Value>
std::vector<std::pair<std::string, Value>> numbered(std::span<const std::string_view> names) {
  std::vector<std::pair<std::string, Value>> choices;
  for (const std::string_view name : names)
    choices.emplace_back(name, static_cast<Value>(choices.size()));
  return choices;
}

/// The rows of a registry, by their names.
template <typename Rows>
std::vector<std::string_view> namesOf(const Rows &rows) {
  std::vector<std::string_view> names;
  names.reserve(rows.size());
  for (const auto &row : rows)
    names.push_back(row.name);
  return names;
}

void addRunOptions(CLI::App &command, CommandLine &line) {
  constexpr int64_t mostThreads = 1024;
  RunSettings &run = line.run;
  addOption(command, "--seed", "N", "Drives all randomness; drawn and printed if absent",
            "a whole number from 0 to 2^64 - 1", [&run, &line](const std::string &text) {
              line.hasSeed = true;
              const auto [end, error] =
                  std::from_chars(text.data(), text.data() + text.size(), run.seed);
              return error == std::errc() && end == text.data() + text.size();
            });
  addOption(command, "--threads", "N", "The default is every core; results do not depend on it",
            "a whole number from 1 to " + std::to_string(mostThreads),
            [&run](const std::string &text) {
              const int64_t count = parseInt(text).value_or(0);
              run.threads = count;
              return count >= 1 && count <= mostThreads;
            });
  addOption(command, "--time-limit", "SECONDS", "Stop then, with the best result so far",
            "a positive number", [&run](const std::string &text) {
              run.timeLimit = parseReal(text);
              return run.timeLimit > 0.0;
            });
  addOption(command, "--memory-limit", "SIZE", "The default is the memory that is free",
            "a size such as 512M or 8G", [&run](const std::string &text) {
              run.memoryLimit = parseSize(text);
              return run.memoryLimit.has_value();
            });
  addOption(command, "--target", "VALUE", "Stop solving at a feasible objective this good",
            "a number", [&run](const std::string &text) {
              run.target = parseReal(text);
              return run.target.has_value();
            });
  addChoice<SimulatorChoice>(command, "--simulator", "The default is auto",
                             numbered<SimulatorChoice>(namesOf(allSimulators())),
                             [&run](SimulatorChoice choice) { run.simulator = choice; });
  addOption(command, "--max-bond", "N",
            "Of the MPS or the tensor network; the default follows the time and memory it takes",
            "a whole number from 1", [&run](const std::string &text) {
              run.mps.maxBond = parseInt(text).value_or(0);
              return parseInt(text) >= 1;
            });
  addOption(command, "--truncation", "WEIGHT",
            "That the MPS or the tensor network may drop at each cut; the default is 1e-14",
            "a number from 0 to below 1", [&run](const std::string &text) {
              run.mps.truncation = parseReal(text).value_or(-1);
              return run.mps.truncation >= 0.0 && run.mps.truncation < 1.0;
            });
  addOption(command, "--region-qubits", "N",
            "Of the regions that correct belief and network for cycles; the default is 14",
            "0, or a whole number from 4 to 26", [&run](const std::string &text) {
              const int64_t size = parseInt(text).value_or(-1);
              run.regionQubits = size;
              return size == 0 || (size >= 4 && size <= 26);
            });
  addChoice<Precision>(command, "--precision", "Of the state vector; the default is double",
                       {{"double", Precision::Double}, {"single", Precision::Single}},
                       [&run](Precision precision) { run.precision = precision; });
  addChoice<unsigned>(
      command, "--vector-bits",
      "Of the state vector's code: 256 is AVX2; the default is this processor's widest",
      {{"128", 16}, {"256", 32}, {"512", 64}},
      [&line](unsigned bytes) { line.compiler.vectorBytes = bytes; });
  command.add_flag("--json", line.wantsJson, "Print the result as one JSON document");
}

/// How data files are read and encoded.
void addModelOptions(CLI::App &command, CommandLine &line) {
  ReadOptions &reading = line.run.reading;
  addChoice<DataFormat>(command, "--format",
                        "Of the data; the default follows its content and extension",
                        numbered<DataFormat>(dataFormatNames()),
                        [&reading](DataFormat format) { reading.format = format; });
  addOption(command, "--instance", "N", "Which of an OR-Library file's instances",
            "a whole number from 1", [&reading](const std::string &text) {
              reading.instance = parseInt(text).value_or(0);
              return parseInt(text) >= 1;
            });
  addOption(command, "--weight-column", "COLUMN|none", "Where an edge list has its weights",
            "a column's number from 1, or none", [&reading](const std::string &text) {
              reading.weightColumn = parseInt(text).value_or(0);
              return text == "none" || parseInt(text) >= 1;
            });
  addChoice<NodeSet>(command, "--nodes",
                     "Of an edge list: every number up to the largest, or those listed",
                     {{"range", NodeSet::Range}, {"listed", NodeSet::Listed}},
                     [&reading](NodeSet nodes) { reading.nodes = nodes; });
  addChoice<VariableKind>(command, "--variables",
                          "Of a file that does not say: 0 and 1, or -1 and 1",
                          {{"binary", VariableKind::Binary}, {"spin", VariableKind::Spin}},
                          [&reading](VariableKind kind) { reading.variables = kind; });
  addChoice<Sense>(command, "--sense", "Whether the file's objective is minimised or maximised",
                   {{"min", Sense::Minimize}, {"max", Sense::Maximize}},
                   [&reading](Sense sense) { reading.sense = sense; });
  addOption(command, "--integer-bound", "N", "Keeps integers that nothing bounds within -N to N",
            "a whole number from 0 to 2^52", [&reading](const std::string &text) {
              reading.integerBound = parseInt(text);
              return reading.integerBound >= 0 && reading.integerBound <= Variable::largestBound;
            });
  addChoice<IntegerCode>(command, "--encoding", "Of integers that name none; the default is binary",
                         numbered<IntegerCode>(integerCodeNames),
                         [&line](IntegerCode code) { line.run.encoding.code = code; });
  command.add_flag("--qubo", line.run.encoding.isQuadratic,
                   "Reduce Hamiltonians to degree 2, with helper qubits");
}

void addDataOptions(CLI::App &command, DataRequest &request, bool takesMethod = true) {
  addChoice<GraphProblem>(command, "--as", "The file is a graph, and this is the problem on it",
                          numbered<GraphProblem>(graphProblemNames),
                          [&request](GraphProblem problem) { request.problem = problem; });
  if (takesMethod)
    command
        .add_option("--method", request.method,
                    "Of the standard library; the default is a quantum one that fits")
        ->type_name("NAME");
}

void addComparisonOptions(CLI::App &command, RunSettings &run) {
  command.add_flag("--baselines", run.wantsBaselines,
                   "Compare with annealing and random guessing, at as many samples");
  command.add_flag("--polish", run.wantsPolish,
                   "Follow each sample with greedy descent, for the baselines too");
}

void addExportOptions(CLI::App &command, CommandLine &line, std::optional<DataFormat> &chosen) {
  std::vector<std::pair<std::string, DataFormat>> formats;
  for (const DataFormat format : writtenFormats)
    formats.emplace_back(dataFormatNames()[static_cast<size_t>(format)], format);
  addChoice<DataFormat>(command, "--to", "The default follows the output's extension", formats,
                        [&chosen](DataFormat format) { chosen = format; });
  command.add_option("-o,--output", line.output, "The default is standard output")
      ->type_name("FILE");
}

DataFormat exportFormatFor(const std::string &output) {
  const std::string name = lowered(output);
  if (!name.ends_with(".lp") && !name.ends_with(".qs"))
    throw CLI::RequiredError("--to lp, qs, hubo-json or bqm-json");
  return name.ends_with(".lp") ? DataFormat::Lp : DataFormat::Qs;
}

/// For the commands that take a program or a data file.
bool isData(const CommandLine &line, const DataRequest &request) {
  const std::string extension = lowered(std::filesystem::path(line.file).extension().string());
  const bool hasDataFlags = request.problem || !request.method.empty();
  if (extension == ".qopt" && (hasDataFlags || line.command == CommandLine::Command::Solve))
    throw CLI::ValidationError(
        quote(line.file) +
        " is a program, but 'solve', --as and --method are for data files; use 'qopt run'");
  if (line.command == CommandLine::Command::Run || line.command == CommandLine::Command::Check ||
      extension == ".qopt")
    return false;
  return line.command == CommandLine::Command::Solve || hasDataFlags || line.run.reading.format ||
         !extension.empty();
}

std::vector<std::string> strategyNames() {
  std::vector<std::string> names;
  for (const synthesis::Strategy *strategy : synthesis::allStrategies())
    names.push_back(strategy->name);
  return names;
}

/// A plugin's strategy is known only once it is loaded.
void checkStrategy(const CommandLine &line) {
  const std::string &name = line.synthesis.strategy;
  if (!name.empty() && line.plugins.empty() && std::ranges::count(strategyNames(), name) == 0)
    throw CLI::ValidationError("--strategy", "expected one of " + join(strategyNames(), ", ") +
                                                 ", but found " + quote(name));
}

void addSynthesisOptions(CLI::App &command, CommandLine &line) {
  addChoice<synthesis::Goal>(command, "--optimize", "The default is gates",
                             numbered<synthesis::Goal>(synthesis::goalNames),
                             [&line](synthesis::Goal goal) { line.synthesis.goal = goal; });
  command
      .add_option("--strategy", line.synthesis.strategy,
                  "Use one strategy, instead of the best of all")
      ->type_name(join(strategyNames(), "|"));
  addOption(command, "--effort", "FACTOR",
            "Scales the searches, and more is never worse; the default is 1",
            "a number from 0 to 10000", [&line](const std::string &text) {
              line.synthesis.effort = parseReal(text).value_or(-1);
              return line.synthesis.effort >= 0 && line.synthesis.effort <= 10'000;
            });
}

/// Only `compile` has a device without noise.
void addNoiseOptions(CLI::App &command, CommandLine &line, bool hasDevice) {
  CLI::Option *noise = command.add_flag(
      "--noise", line.isNoisy, "Simulate the compiled circuits with gate and readout errors");
  if (!hasDevice)
    command.add_option("--device", line.device, "For --noise or --executor")->type_name("DEVICE");
  addOption(command, "--error-rates", "ONE,TWO,READOUT",
            "The chances of an error, instead of the device's own",
            "three numbers from 0 to 1, such as 0.0004,0.01,0.02",
            [&line](const std::string &text) {
              std::vector<double> rates;
              for (const std::string &part : CLI::detail::split(text, ','))
                rates.push_back(parseReal(part).value_or(-1));
              if (rates.size() != 3 || std::ranges::min(rates) < 0 || std::ranges::max(rates) > 1)
                return false;
              line.noise.rates = {rates[0], rates[1], rates[2]};
              return true;
            })
      ->needs(noise);
  addOption(command, "--trajectories", "N", "For each mean under --noise; the default is 4000",
            "a whole number from 1 to 10 million",
            [&line](const std::string &text) {
              line.noise.trajectories = parseInt(text).value_or(0);
              return parseInt(text) >= 1 && parseInt(text) <= 10'000'000;
            })
      ->needs(noise);
}

/// For the commands that make circuits for a device.
void addOutputOptions(CLI::App &command, CommandLine &line) {
  addChoice<size_t>(command, "--emit", "The default is qasm3, or the executor's own",
                    numbered<size_t>(emitterNames()),
                    [&line](size_t row) { line.format = &allEmitters()[row]; });
  command.add_flag("--fractional", line.isFractional, "Use IBM's rx and rzz");
}

/// For the commands that take circuits through the pipeline.
void addPipelineOptions(CLI::App &command, CommandLine &line) {
  command
      .add_option("--load-pass-plugin", line.plugins, "Adds its pass or strategy to the pipeline")
      ->type_name("LIBRARY")
      ->allow_extra_args(false);
  command
      .add_option("--pass", line.placedPasses,
                  "Runs passes in the slot approximate, terms, layout, gates, native or timed")
      ->type_name("SLOT=PASSES")
      ->allow_extra_args(false);
  command
      .add_option("--layout", line.layout,
                  "Logical qubit i starts on the i-th of these physical ones")
      ->type_name("3,4,5|FILE");
  addChoice<unsigned>(command, "--trotter-order", "Of evolutions with steps; the default is 1",
                      {{"1", 1}, {"2", 2}},
                      [&line](unsigned order) { line.compiler.trotterOrder = order; });
  command.add_flag("--time-passes", line.timesPasses, "Print each pass's time to standard error");
}

void addCircuitOptions(CLI::App &command, CommandLine &line) {
  addChoice<size_t>(command, "--from", "The file is a circuit in this format",
                    numbered<size_t>(namesOf(circuits::allFormats())),
                    [&line](size_t row) { line.circuitFormat = circuits::allFormats()[row].name; });
}

void addStopOption(CLI::App &command, CommandLine &line) {
  // The stages of --dump-ir come first, so `native` is the end and not the slot.
  std::vector<std::pair<std::string, std::string>> choices{
      {"pauli", "terms"}, {"gate", "gates"}, {"native", "verify-circuit"}};
  for (const std::string &name : stepNames())
    if (name != "native")
      choices.emplace_back(name, name);
  addChoice<std::string>(command, "--stop-after",
                         "Write the IR after this stage, pass or slot, instead of a circuit",
                         choices, [&line](std::string step) { line.lastStep = std::move(step); })
      ->type_name("STAGE");
}

/// Returns the option `--executor`.
CLI::Option *addConnectionOptions(CLI::App &command, ConnectionSettings &executor) {
  CLI::Option *option = command
                            .add_option("--executor", executor.command,
                                        "A child process that takes the shots on hardware")
                            ->type_name("COMMAND");
  addOption(command, "--executor-timeout", "SECONDS",
            "That it may be silent (600 by default), or its service out of reach (30)",
            "a positive number", [&executor](const std::string &text) {
              executor.timeout = parseReal(text);
              return executor.timeout > 0.0;
            });
  return option;
}

void addCancelCommand(CLI::App &app, CommandLine &line) {
  CLI::App &command =
      *app.add_subcommand("cancel", "Cancel the jobs that a journal has left in a vendor's queue");
  command.add_option("journal", line.journal, "Of the run that submitted them")
      ->required()
      ->type_name("FILE");
  addConnectionOptions(command, line.executor)->required();
  command.callback([&line] { line.command = CommandLine::Command::Cancel; });
}

void addExecutorOptions(CLI::App &command, CommandLine &line) {
  addConnectionOptions(command, line.executor)->excludes("--noise");
  command
      .add_option("--journal", line.journal,
                  "Keeps its jobs and answers; the default is qopt-SEED.journal")
      ->type_name("FILE");
  addOption(command, "--resume", "[FILE]", "Replays a journal, and goes on from its end", "a file",
            [&line](const std::string &text) {
              line.resumes = true;
              if (!text.empty())
                line.journal = text;
              return true;
            })
      ->expected(0, 1)
      ->excludes("--noise");
  addOption(command, "--shot-budget", "N",
            "Stop before more are sent; with an executor the default is 10 million",
            "a whole number from 1", [&line](const std::string &text) {
              line.run.shotBudget = parseInt(text).value_or(0);
              return parseInt(text) >= 1;
            });
}

void addDeviceOptions(CLI::App &command, CommandLine &line) {
  command
      .add_option("--device", line.device,
                  "all:N, ions:N, line:N, grid:RxC, heavy-hex:N, or a vendor's file")
      ->required()
      ->type_name("DEVICE");
  command
      .add_option("-o,--output", line.output,
                  "The circuit goes here, and its manifest to FILE.json")
      ->required()
      ->type_name("FILE");
  command.add_flag("--symbolic", line.run.isSymbolic,
                   "Keep the circuit's real arguments as parameters");
  addOption(command, "--circuits", "N|all", "Go on by simulation, and write later circuits too",
            "a positive whole number or all", [&line](const std::string &text) {
              const int64_t count = text == "all" ? INT64_MAX : parseInt(text).value_or(0);
              line.circuits = count;
              return count >= 1;
            });
}

void addDecodeCommand(CLI::App &app, CommandLine &line) {
  CLI::App &command = *app.add_subcommand("decode", "Turn a vendor's counts into ranked solutions");
  command.add_option("manifest", line.manifest, "The OUT.json of a compiled circuit")
      ->required()
      ->type_name("FILE");
  command.add_option("counts", line.counts, "The counts, as JSON")->required()->type_name("FILE");
  addChoice<BitOrder>(
      command, "--bit-order",
      "Bit 0 is rightmost, leftmost or the lowest of a number; the default follows the circuit's "
      "format",
      {{"ibm", BitOrder::Ibm}, {"braket", BitOrder::Braket}, {"ionq", BitOrder::Ionq}},
      [&line](BitOrder order) { line.bitOrder = order; });
  command.add_flag("--json", line.wantsJson, "Print every solution, as one JSON document");
  command.callback([&line] { line.command = CommandLine::Command::Decode; });
}

void addFileCommands(CLI::App &app, CommandLine &line) {
  CLI::App &format = *app.add_subcommand("fmt", "Lay programs out uniformly, in place");
  format.add_option("files", line.formattedFiles, ".qopt files")->required()->type_name("FILE");
  format.add_flag("--check", line.onlyChecksFormat,
                  "Change nothing, and fail if a file would change");
  format.callback([&line] { line.command = CommandLine::Command::Format; });
  CLI::App &server = *app.add_subcommand("lsp", "Serve an editor on standard input and output");
  server.add_flag("--stdio")->description("What it does anyway; some editors insist on saying so");
  server.callback([&line] { line.command = CommandLine::Command::Lsp; });
  CLI::App &report = *app.add_subcommand("report", "Draw a result or a manifest as a web page");
  report.add_option("file", line.file, "What --json has printed, or a circuit's OUT.json")
      ->required()
      ->type_name("FILE");
  report.add_option("-o,--output", line.report, "The default is FILE with the extension .html")
      ->type_name("PAGE");
  report.callback([&line] { line.command = CommandLine::Command::Report; });
}

CLI::App &addCommand(CLI::App &app, const std::string &name, const std::string &help,
                     const std::string &takes, CommandLine::Command kind, CommandLine &line) {
  CLI::App &command = *app.add_subcommand(name, help);
  command.callback([&line, kind] { line.command = kind; });
  command.add_option("file", line.file, takes)->required()->type_name("FILE");
  if (kind != CommandLine::Command::Check)
    addModelOptions(command, line);
  addOption(command, "--set", "NAME=VALUE",
            "Give an input, or a method's argument, a number, a text, a [list] or a file",
            "NAME=VALUE",
            [&line](const std::string &text) {
              const size_t sign = text.find('=');
              line.assignments.emplace_back(text.substr(0, sign), text.substr(sign + 1));
              return sign != std::string::npos && sign > 0;
            })
      ->take_all();
  addChoice<Stage>(command, "--dump-ir", "Print the IR of a stage to standard error",
                   {{"qopt", Stage::Qopt},
                    {"counted", Stage::Counted},
                    {"llvm", Stage::Llvm},
                    {"pauli", Stage::Pauli},
                    {"kernels", Stage::Kernels},
                    {"gate", Stage::Gate},
                    {"native", Stage::Native},
                    {"each-pass", Stage::EachPass}},
                   [&line](Stage stage) { line.compiler.dumpedStages.push_back(stage); })
      ->take_all();
  return command;
}

struct Parser {
  Parser() {
    app.set_version_flag("--version", "qopt " QOPT_VERSION);
    app.require_subcommand(0, 1);
    using enum CommandLine::Command;
    const std::string either = "A .qopt program or a data file";
    CLI::App &run = addCommand(app, "run", "Run a program, or simulate a circuit",
                               "A .qopt program or a circuit", Run, line);
    CLI::App &solve = addCommand(app, "solve", "Solve a data file with a standard method",
                                 "A model or a graph", Solve, line);
    addCommand(app, "check", "Type-check a program; it needs no inputs", "A .qopt file", Check,
               line);
    CLI::App &explain =
        addCommand(app, "explain", "Show encodings, penalties, qubits and the simulator's plan",
                   either, Explain, line);
    CLI::App &exporting =
        addCommand(app, "export", "Write a model in another format", either, Export, line);
    CLI::App &compile = addCommand(app, "compile", "Write a circuit for a device",
                                   "A .qopt program, a data file or a circuit", Compile, line);
    addDecodeCommand(app, line);
    addCancelCommand(app, line);
    addFileCommands(app, line);
    addDeviceOptions(compile, line);
    addStopOption(compile, line);
    for (CLI::App *command : {&run, &explain, &compile})
      addCircuitOptions(*command, line);
    addExportOptions(exporting, line, exportFormat);
    for (CLI::App *command : {&solve, &explain, &exporting, &compile})
      addDataOptions(*command, request, command != &exporting);
    for (CLI::App *command : {&run, &solve, &explain, &compile}) {
      addSynthesisOptions(*command, line);
      addPipelineOptions(*command, line);
      addNoiseOptions(*command, line, command == &compile);
    }
    for (CLI::App *command : {&run, &solve, &compile}) {
      addOutputOptions(*command, line);
      command->add_option("--report", line.report, "Also draw it as a web page")
          ->type_name("FILE.html");
    }
    for (CLI::App *command : {&run, &solve}) {
      addComparisonOptions(*command, line.run);
      addExecutorOptions(*command, line);
    }
    for (CLI::App *command : {&run, &solve, &explain, &exporting, &compile})
      addRunOptions(*command, line);
  }

  /// Checks what depends on several options.
  void finish() {
    using enum CommandLine::Command;
    checkStrategy(line);
    if (line.resumes && line.journal.empty())
      throw CLI::RequiredError("a journal after --resume");
    if (line.command == Export)
      line.exportFormat = exportFormat ? *exportFormat : exportFormatFor(line.output);
    request.isForDevice = line.command == Compile;
    for (const auto &[name, text] : line.assignments)
      request.arguments.push_back(name);
    if (line.command < Decode && isData(line, request))
      line.data = request;
  }

  CLI::App app{"A language and compiler for quantum optimisation.", "qopt"};
  CommandLine line;
  DataRequest request;
  std::optional<DataFormat> exportFormat;
};

void fill(CLI::App &command, const OptionValues &options) {
  for (const auto &[name, values] : options) {
    CLI::Option *option = command.get_option_no_throw("--" + name);
    if (!option)
      throw CLI::ValidationError("--" + name, "it is no option of " + quote(command.get_name()));
    if (values.empty())
      option->add_result(option->get_expected_max() == 0 ? "true" : "");
    for (const std::string &value : values)
      option->add_result(value);
  }
  for (CLI::Option *option :
       command.get_options([](CLI::Option *each) { return each->count() > 0; })) {
    for (const CLI::Option *other : option->get_needs())
      if (other->count() == 0)
        throw CLI::RequiresError(option->get_name(), other->get_name());
    for (const CLI::Option *other : option->get_excludes())
      if (other->count() > 0)
        throw CLI::ExcludesError(option->get_name(), other->get_name());
    option->run_callback();
  }
}

Error usageErrorOf(const CLI::ParseError &error) {
  return Error(error.what(), "see 'qopt --help' and 'qopt run --help'");
}

} // namespace

std::variant<CommandLine, Reply> parseCommandLine(std::vector<std::string> arguments) {
  Parser parser;
  CLI::App &app = parser.app;
  CommandLine &line = parser.line;
  line.run.seed = std::random_device()();
  std::ranges::reverse(arguments);
  try {
    app.parse(std::move(arguments));
    if (app.get_subcommands().empty())
      throw CLI::RequiredError("a command, such as run,");
    parser.finish();
  } catch (const CLI::Success &success) {
    std::ostringstream text;
    app.exit(success, text);
    return Reply{text.str()};
  } catch (const CLI::ParseError &error) {
    return Reply{.error = usageErrorOf(error).diagnostic};
  }
  return std::move(line);
}

CommandLine commandLineFor(CommandLine::Command command, const OptionValues &options,
                           bool hasData) {
  using enum CommandLine::Command;
  Parser parser;
  CommandLine &line = parser.line;
  line.command = command;
  line.run.seed = std::random_device()();
  const std::string name = command == Run       ? "run"
                           : command == Solve   ? "solve"
                           : command == Compile ? "compile"
                                                : "decode";
  try {
    fill(*parser.app.get_subcommand(name), options);
    if (command == Compile && line.device.empty())
      throw CLI::RequiredError("--device");
    line.file = hasData ? "problem.data" : "program.qopt";
    parser.finish();
  } catch (const CLI::ParseError &error) {
    throw usageErrorOf(error);
  }
  return std::move(line);
}

bool isFlag(const std::string &flag) {
  const Parser parser;
  return !parser.app
              .get_subcommands([&](const CLI::App *command) {
                return command->get_option_no_throw(flag) != nullptr;
              })
              .empty();
}

} // namespace qopt
