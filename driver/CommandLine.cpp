#include "driver/CommandLine.h"

#include "core/Numbers.h"
#include "driver/Flags.h"
#include "driver/Launch.h"
#include "formats/Reading.h"
#include "formats/Writers.h"

#include <charconv>
#include <filesystem>
#include <random>
#include <sstream>

namespace qopt {
namespace {

using namespace flags;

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

void addComparisonOptions(CLI::App &command, RunSettings &run, bool hasBaselines = true) {
  if (hasBaselines)
    command.add_flag("--baselines", run.wantsBaselines,
                     "Compare with annealing, and with guesses in and out of the mixers' subspace");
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

void addDecodeCommand(CLI::App &app, CommandLine &line) {
  CLI::App &command = *app.add_subcommand("decode", "Turn a vendor's counts into ranked solutions");
  command.add_option("manifest", line.manifest, "The OUT.json of a compiled circuit")
      ->required()
      ->type_name("FILE");
  command.add_option("counts", line.counts, "The counts, as JSON")->required()->type_name("FILE");
  command
      .add_option("more", line.furtherCounts,
                  "The manifest and the counts of each further circuit of a 'sample_majority'")
      ->type_name("FILE");
  addChoice<BitOrder>(
      command, "--bit-order",
      "Bit 0 is rightmost, leftmost or the lowest of a number; the default follows the circuit's "
      "format",
      {{"ibm", BitOrder::Ibm}, {"braket", BitOrder::Braket}, {"ionq", BitOrder::Ionq}},
      [&line](BitOrder order) { line.bitOrder = order; });
  command.add_flag("--json", line.wantsJson, "Print every solution, as one JSON document");
  command.callback([&line] { line.command = CommandLine::Command::Decode; });
}

void addImportOption(CLI::App &command, CommandLine &line) {
  addOption(command, "-I,--import-path", "FOLDER",
            "Where imports are looked for, before the folders of QOPT_PATH", "a folder",
            [&line](const std::string &text) {
              std::error_code ignored;
              return std::filesystem::is_directory(line.importPath.emplace_back(text), ignored);
            })
      ->take_all();
}

void addSetOption(CLI::App &command, CommandLine &line) {
  addOption(command, "--set", "NAME=VALUE",
            "Give an input, or a method's argument, a number, a text, a [list] or a file",
            "NAME=VALUE",
            [&line](const std::string &text) {
              const size_t sign = text.find('=');
              line.assignments.emplace_back(text.substr(0, sign), text.substr(sign + 1));
              return sign != std::string::npos && sign > 0;
            })
      ->take_all();
}

void addTestCommand(CLI::App &app, CommandLine &line) {
  CLI::App &command = *app.add_subcommand("test", "Run the test blocks of programs");
  command
      .add_option("paths", line.testedPaths,
                  ".qopt files, or folders to search; the default is the working folder")
      ->type_name("PATH");
  command.add_option("--filter", line.testFilter, "Only the tests with this in their names")
      ->type_name("TEXT");
  addImportOption(command, line);
  addSetOption(command, line);
  addModelOptions(command, line);
  addRunOptions(command, line);
  command.callback([&line] { line.command = CommandLine::Command::Test; });
}

void addSvgOption(CLI::App &command, CommandLine &line) {
  command
      .add_option("--svg", line.svgFolder, "Write each figure and circuit there, as an SVG file")
      ->type_name("FOLDER");
}

void addDrawOptions(CLI::App &command, CommandLine &line) {
  command.add_flag_callback(
      "--draw", [&line] { line.drawing = std::max(line.drawing, Drawing::Limited); },
      "Draw the circuit in the terminal");
  command.add_flag_callback(
      "--draw-all", [&line] { line.drawing = Drawing::All; },
      "The same, and leave nothing out of a large circuit");
}

void addFileCommands(CLI::App &app, CommandLine &line) {
  CLI::App &format = *app.add_subcommand("fmt", "Lay programs out uniformly, in place");
  format.add_option("files", line.formattedFiles, ".qopt files")->required()->type_name("FILE");
  format.add_flag("--check", line.onlyChecksFormat,
                  "Change nothing, and fail if a file would change");
  format.callback([&line] { line.command = CommandLine::Command::Format; });
  CLI::App &server = *app.add_subcommand("lsp", "Serve an editor on standard input and output");
  server.add_flag("--stdio")->description("What it does anyway; some editors insist on saying so");
  addImportOption(server, line);
  server.callback([&line] { line.command = CommandLine::Command::Lsp; });
  CLI::App &report =
      *app.add_subcommand("report", "Draw a result, a manifest or a circuit as a web page");
  report.add_option("file", line.file, "What --json has printed, a circuit, or its OUT.json")
      ->required()
      ->type_name("FILE");
  report.add_option("-o,--output", line.report, "The default is FILE with the extension .html")
      ->type_name("PAGE");
  addSvgOption(report, line);
  addDrawOptions(report, line);
  report.callback([&line] { line.command = CommandLine::Command::Report; });
}

CLI::App &addCommand(CLI::App &app, const std::string &name, const std::string &help,
                     const std::string &takes, CommandLine::Command kind, CommandLine &line) {
  CLI::App &command = *app.add_subcommand(name, help);
  command.callback([&line, kind] { line.command = kind; });
  command.add_option("file", line.file, takes)->required()->type_name("FILE");
  if (kind != CommandLine::Command::Check)
    addModelOptions(command, line);
  addSetOption(command, line);
  addImportOption(command, line);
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
    CLI::App &forecast =
        addCommand(app, "forecast", "Predict what a device will give for a circuit",
                   "A .qopt program, a data file or a circuit", Forecast, line);
    CLI::App &study = addStudyCommand(app, line);
    addModelOptions(study, line);
    addSetOption(study, line);
    addImportOption(study, line);
    addComparisonOptions(study, line.run, false);
    addTestCommand(app, line);
    addDecodeCommand(app, line);
    addCancelCommand(app, line);
    addFileCommands(app, line);
    addCompileOptions(compile, line);
    addForecastOptions(forecast, line);
    for (CLI::App *command : {&run, &explain, &compile, &forecast})
      addCircuitOptions(*command, line);
    addExportOptions(exporting, line, exportFormat);
    for (CLI::App *command : {&solve, &explain, &exporting, &compile, &forecast, &study})
      addDataOptions(*command, request, command != &exporting);
    for (CLI::App *command : {&run, &solve, &explain, &compile, &forecast, &study}) {
      command->add_flag("--reduce", line.run.wantsReduction,
                        "Shrink the model classically before the method gets it");
      addSynthesisOptions(*command, line);
      addPipelineOptions(*command, line);
      addNoiseOptions(*command, line, command == &forecast);
      addSuppressionOptions(*command, line);
    }
    for (CLI::App *command : {&run, &solve, &compile, &forecast}) {
      addOutputOptions(*command, line);
      command->add_option("--report", line.report, "Also draw it as a web page")
          ->type_name("FILE.html");
      addSvgOption(*command, line);
    }
    for (CLI::App *command : {&run, &solve, &explain, &compile})
      addDrawOptions(*command, line);
    for (CLI::App *command : {&run, &solve}) {
      addComparisonOptions(*command, line.run);
      addExecutorOptions(*command, line);
    }
    for (CLI::App *command : {&run, &solve, &explain, &exporting, &compile, &forecast, &study})
      addRunOptions(*command, line);
  }

  /// Checks what depends on several options.
  void finish() {
    using enum CommandLine::Command;
    checkStrategy(line);
    if (line.command == Study)
      return finishStudy(*app.get_subcommand("study"), line, request.method);
    if (line.resumes && line.journal.empty())
      throw CLI::RequiredError("a journal after --resume");
    if (line.furtherCounts.size() % 2 != 0)
      throw CLI::RequiredError("a file of counts after each manifest");
    if (line.command == Export)
      line.exportFormat = exportFormat ? *exportFormat : exportFormatFor(line.output);
    request.isForDevice = line.isForDevice();
    request.hasCostlyCircuits = line.isNoisy || hasExecutor(line) ||
                                (line.run.simulator != SimulatorChoice::Auto &&
                                 line.run.simulator != SimulatorChoice::StateVector);
    line.noise.model = line.noiseModel.value_or(line.command == Forecast ? NoiseModel::Kind::Full
                                                                         : NoiseModel::Kind::Pauli);
    if (line.sweep)
      request.arguments.push_back(line.sweep->input);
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
  const std::string name = command == Run        ? "run"
                           : command == Solve    ? "solve"
                           : command == Compile  ? "compile"
                           : command == Forecast ? "forecast"
                           : command == Study    ? "study"
                                                 : "decode";
  try {
    fill(*parser.app.get_subcommand(name), options);
    if (line.isForDevice() && line.device.empty())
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
