#include "core/formats/Text.h"
#include "driver/ResultText.h"
#include "tools/Commands.h"

#include <algorithm>
#include <csignal>
#include <iostream>

namespace qopt {
namespace {

std::atomic<bool> wasInterrupted = false;

/// The first Ctrl-C asks for the result so far. A second one ends the process.
void catchInterrupt() {
  struct sigaction action{};
  action.sa_handler = [](int) { wasInterrupted = true; };
  action.sa_flags = SA_RESETHAND | SA_RESTART;
  sigaction(SIGINT, &action, nullptr);
}

Diagnostic unknownInput(const Program &program, const std::string &name) {
  std::vector<std::string> names;
  for (const tree::Input &input : program.inputs())
    names.push_back(input.name);
  return {.message = "--set names " + quote(name) + ", but the program has no such input",
          .help = names.empty() ? "it has no inputs" : "its inputs are " + join(names, ", ")};
}

ExitStatus present(const Result &result, const CommandLine &line) {
  const bool hasFindings = result.solution || !result.reports.empty() || !result.histories.empty();
  if (hasFindings || !result.error)
    std::cout << (line.wantsJson ? toJson(result) : toText(result)) << std::flush;
  if (result.error)
    return complain(line, *result.error, Fault);

  if (result.ending == Ending::TimeLimit && !result.solution)
    return complain(line, {.message = "the time limit passed before the program ended"}, Fault);
  return result.ending == Ending::Interrupted ? Interrupted : Done;
}

/// Throws for a fault in the program. Gives a status instead for wrong usage.
std::variant<Program, ExitStatus> programOf(CommandLine &line) {
  if (!line.data)
    return Program(readTextFile(line.file));
  SourceFile source;
  try {
    source = programFor(*line.data);
  } catch (const Error &error) {
    return complain(line, error.diagnostic, WrongUsage);
  }
  line.run.inputs[dataInput] = {line.file};
  return Program(std::move(source));
}

ExitStatus perform(CommandLine &line) {
  if (line.command == CommandLine::Command::Decode) {
    const Manifest manifest = readManifest(readTextFile(line.manifest));
    const Decoded decoded = decode(manifest, readTextFile(line.counts), line.bitOrder);
    std::cout << (line.wantsJson ? toJson(decoded) : toText(decoded));
    return Done;
  }
  const auto made = programOf(line);
  if (const auto *status = std::get_if<ExitStatus>(&made))
    return *status;
  const auto &program = std::get<Program>(made);
  for (const auto &[name, text] : line.assignments) {
    const auto input = std::ranges::find(program.inputs(), name, &tree::Input::name);
    if (input == program.inputs().end())
      return complain(line, unknownInput(program, name), WrongUsage);
    line.run.inputs[name] = program.parseInput(*input, text);
  }
  line.compiler.dump = [](const std::string &text) { std::cerr << text << '\n'; };
  if (line.command == CommandLine::Command::Check) {
    if (!line.compiler.dumpedStages.empty())
      program.compile(line.compiler);
    std::cout << printable(line.file) << ": no errors\n";
    return Done;
  }
  line.run.warn = [&line](const Diagnostic &warning) { complain(line, warning); };
  line.run.print = [](const std::string &text) { std::cerr << text << '\n'; };
  if (line.isNoisy) {
    line.noise.synthesis = line.synthesis;
    if (!line.device.empty())
      line.noise.device = loadDevice(line.device, line.command == CommandLine::Command::Compile
                                                      ? [](const Diagnostic &) {}
                                                      : line.run.warn);
    line.run.noise = line.noise;
  }
  line.run.interrupt = &wasInterrupted;
  catchInterrupt();
  if (line.command == CommandLine::Command::Compile)
    return compile(program, line);
  if (line.command == CommandLine::Command::Explain)
    return explain(program, line);
  if (line.command == CommandLine::Command::Export)
    return exportModel(program, line);
  return present(program.run(line.run, line.compiler), line);
}

} // namespace
} // namespace qopt

int main(int argc, char **argv) {
  using namespace qopt;
  CommandLine line;
  try {
    auto parsed = parseCommandLine(argc, argv);
    if (const auto *status = std::get_if<ExitStatus>(&parsed))
      return *status;
    line = std::get<CommandLine>(std::move(parsed));
    const ExitStatus status = perform(line);
    if (!std::cout.flush())
      throw Error("the result could not be written to standard output");
    return status;
  } catch (const Error &error) {
    return complain(line, error.diagnostic, Fault);
  } catch (const std::exception &error) {
    return complain(line, {.message = error.what()}, Fault);
  }
}
