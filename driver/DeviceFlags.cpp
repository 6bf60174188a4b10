#include "core/Numbers.h"
#include "driver/Flags.h"
#include "driver/Plugins.h"
#include "formats/circuits/CircuitReaders.h"
#include "synthesis/Strategy.h"

namespace qopt::flags {
namespace {

std::vector<std::string> strategyNames() {
  std::vector<std::string> names;
  for (const synthesis::Strategy *strategy : synthesis::allStrategies())
    names.push_back(strategy->name);
  return names;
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

/// Three numbers with commas between them, each from 0 to `most`.
std::optional<std::array<double, 3>> tripleIn(const std::string &text, double most) {
  std::vector<double> numbers;
  for (std::string part : CLI::detail::split(text, ','))
    numbers.push_back(parseReal(CLI::detail::trim(part)).value_or(-1));
  if (numbers.size() != 3 || std::ranges::min(numbers) < 0 || std::ranges::max(numbers) > most)
    return std::nullopt;
  return {{numbers[0], numbers[1], numbers[2]}};
}

/// A comma inside brackets belongs to a list, which is one value.
std::vector<std::string> valuesIn(const std::string &text) {
  std::vector<std::string> values;
  for (const std::string &part : CLI::detail::split(text, ','))
    if (!values.empty() &&
        std::ranges::count(values.back(), '[') > std::ranges::count(values.back(), ']'))
      values.back() += "," + part;
    else
      values.push_back(part);
  return values;
}

void addTargetOptions(CLI::App &command, CommandLine &line) {
  command
      .add_option("--device", line.device,
                  "all:N, ions:N, line:N, grid:RxC, heavy-hex:N, or a vendor's file")
      ->required()
      ->type_name("DEVICE");
  command.add_flag("--symbolic", line.run.isSymbolic,
                   "Keep the circuit's real arguments as parameters");
}

} // namespace

std::optional<CommandLine::Sweep> sweepIn(const std::string &text) {
  constexpr int64_t mostValues = 1000;
  const size_t sign = text.find('=');
  if (sign == std::string::npos || sign == 0)
    return std::nullopt;
  CommandLine::Sweep sweep{text.substr(0, sign)};
  for (std::string part : valuesIn(text.substr(sign + 1))) {
    const size_t dots = CLI::detail::trim(part).find("..");
    const auto first = parseInt(part.substr(0, dots));
    if (part.empty())
      return std::nullopt;
    if (dots == std::string::npos || !first) {
      sweep.values.push_back(part);
      continue;
    }
    const bool isInclusive = part[dots + 2] == '=';
    const auto last = parseInt(part.substr(dots + 2 + isInclusive));
    if (!last || static_cast<double>(*last) - static_cast<double>(*first) > mostValues ||
        *last < *first)
      return std::nullopt;
    for (int64_t step = 0; step < *last - *first + isInclusive; ++step)
      sweep.values.push_back(std::to_string(*first + step));
  }
  return sweep.values.empty() || sweep.values.size() > mostValues ? std::nullopt
                                                                  : std::optional(sweep);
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

void addNoiseOptions(CLI::App &command, CommandLine &line, bool isForecast) {
  CLI::Option *noise = command.add_flag(
      "--noise", line.isNoisy, "Simulate the compiled circuits with gate and readout errors");
  if (!command.get_option_no_throw("--device"))
    command.add_option("--device", line.device, "For --noise or --executor")->type_name("DEVICE");
  const std::array options{
      addChoice<NoiseModel::Kind>(
          command, "--noise-model",
          std::string("full adds relaxation, dephasing and asymmetric readout; the default is ") +
              (isForecast ? "full" : "pauli"),
          numbered<NoiseModel::Kind>(noiseModelNames),
          [&line](NoiseModel::Kind kind) { line.noiseModel = kind; }),
      addOption(command, "--error-rates", "ONE,TWO,READOUT",
                "The chances of an error, instead of the device's own",
                "three numbers from 0 to 1, such as 0.0004,0.01,0.02",
                [&line](const std::string &text) {
                  const auto rates = tripleIn(text, 1);
                  if (rates)
                    line.noise.rates = {(*rates)[0], (*rates)[1], (*rates)[2]};
                  return rates.has_value();
                }),
      addOption(command, "--trajectories", "N",
                "Average each noisy mean over so many, instead of choosing a method. A circuit "
                "that measures is exact up to so many branches",
                "a whole number from 1 to 10 million", [&line](const std::string &text) {
                  line.noise.trajectories = line.run.trajectories = parseInt(text).value_or(0);
                  return parseInt(text) >= 1 && parseInt(text) <= 10'000'000;
                })};
  if (!isForecast)
    for (CLI::Option *option : options)
      if (option->get_name() != "--trajectories")
        option->needs(noise);
}

void addSuppressionOptions(CLI::App &command, CommandLine &line) {
  CompilerSettings &compiler = line.compiler;
  addChoice<synthesis::Decoupling>(
      command, "--decouple", "Fill the qubits' waits with this sequence of pulses",
      numbered<synthesis::Decoupling>(synthesis::decouplingNames),
      [&compiler](synthesis::Decoupling sequence) { compiler.decoupling = sequence; });
  addOption(command, "--twirl", "N", "Share each circuit's shots among so many Pauli twirls",
            "a whole number from 0 to 1000", [&line](const std::string &text) {
              const int64_t count = parseInt(text).value_or(-1);
              line.compiler.twirls = count;
              line.noise.isTwirled = count > 0;
              return count >= 0 && count <= 1000;
            });
  addOption(command, "--gate-times", "ONE,TWO,READOUT",
            "Durations in nanoseconds, instead of the device's own",
            "three durations in nanoseconds, each 0 or from 0.1 to 1e9, such as 40,70,1000",
            [&compiler](const std::string &text) {
              const auto times = tripleIn(text, 1e9);
              // No gate is that fast, so such a number is in seconds or microseconds.
              const auto isTooShort = [](double time) { return time > 0 && time < 0.1; };
              if (!times || std::ranges::any_of(*times, isTooShort))
                return false;
              compiler.gateTimes = {1e-9 * (*times)[0], 1e-9 * (*times)[1], 1e-9 * (*times)[2]};
              return true;
            });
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
  command.add_flag_callback(
      "--no-fusion", [&line] { line.compiler.fusesLayers = false; },
      "Give each ZZ rotation gates of its own, as other compilers do");
  command.add_flag("--time-passes", line.timesPasses, "Print each pass's time to standard error");
}

void addCircuitOptions(CLI::App &command, CommandLine &line) {
  addChoice<size_t>(command, "--from", "The file is a circuit in this format",
                    numbered<size_t>(namesOf(circuits::allFormats())),
                    [&line](size_t row) { line.circuitFormat = circuits::allFormats()[row].name; });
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

void addForecastOptions(CLI::App &command, CommandLine &line) {
  addTargetOptions(command, line);
  command.add_option("-o,--output", line.output, "Also write the forecast there, as JSON")
      ->type_name("FILE");
  addOption(command, "--over", "NAME=VALUES", "Forecast each value of an input, and find the best",
            "up to 1000 values of an input, such as p=1..=20 or delta=0.5,1",
            [&line](const std::string &text) { return (line.sweep = sweepIn(text)).has_value(); });
}

void addCompileOptions(CLI::App &command, CommandLine &line) {
  addTargetOptions(command, line);
  addStopOption(command, line);
  command
      .add_option("-o,--output", line.output,
                  "The circuit goes here, and its manifest to FILE.json")
      ->required()
      ->type_name("FILE");
  addOption(command, "--circuits", "N|all", "Go on by simulation, and write later circuits too",
            "a positive whole number or all", [&line](const std::string &text) {
              const int64_t count = text == "all" ? INT64_MAX : parseInt(text).value_or(0);
              line.circuits = count;
              return count >= 1;
            });
}

} // namespace qopt::flags
