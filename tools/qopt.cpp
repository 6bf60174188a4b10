#include "core/formats/Text.h"
#include "driver/ResultText.h"
#include "tools/CommandLine.h"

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

ExitStatus complain(const Diagnostic &diagnostic, ExitStatus status) {
  std::cerr << diagnostic.render();
  return status;
}

Diagnostic unknownInput(const Program &program, const std::string &name) {
  std::vector<std::string> names;
  for (const tree::Input &input : program.inputs())
    names.push_back(input.name);
  return {.message = "--set names " + quote(name) + ", but the program has no such input",
          .help = names.empty() ? "it has no inputs" : "its inputs are " + join(names, ", ")};
}

ExitStatus present(const Result &result, bool asJson) {
  const bool hasFindings = result.solution || !result.reports.empty() || !result.histories.empty();
  if (hasFindings || !result.error)
    std::cout << (asJson ? toJson(result) : toText(result)) << std::flush;
  if (result.error)
    return complain(*result.error, Fault);
  if (!std::cout)
    return complain({.message = "the result could not be written to standard output"}, Fault);
  if (result.ending == Ending::TimeLimit && !result.solution)
    return complain({.message = "the time limit passed before the program ended"}, Fault);
  return result.ending == Ending::Interrupted ? Interrupted : Done;
}

ExitStatus perform(CommandLine line) {
  const Program program(readTextFile(line.program));
  for (const auto &[name, text] : line.assignments) {
    const auto input = std::ranges::find(program.inputs(), name, &tree::Input::name);
    if (input == program.inputs().end())
      return complain(unknownInput(program, name), WrongUsage);
    line.run.inputs[name] = program.parseInput(*input, text);
  }
  line.compiler.dump = [](const std::string &text) { std::cerr << text << '\n'; };
  if (line.command == CommandLine::Command::Check) {
    if (!line.compiler.dumpedStages.empty())
      program.compile(line.compiler);
    std::cout << printable(line.program) << ": no errors\n";
    return Done;
  }
  line.run.warn = [](const Diagnostic &warning) { std::cerr << warning.render(); };
  line.run.print = [](const std::string &text) { std::cerr << text << '\n'; };
  line.run.interrupt = &wasInterrupted;
  catchInterrupt();
  return present(program.run(line.run, line.compiler), line.wantsJson);
}

} // namespace
} // namespace qopt

int main(int argc, char **argv) {
  using namespace qopt;
  try {
    auto parsed = parseCommandLine(argc, argv);
    if (const auto *status = std::get_if<ExitStatus>(&parsed))
      return *status;
    return perform(std::get<CommandLine>(std::move(parsed)));
  } catch (const Error &error) {
    return complain(error.diagnostic, Fault);
  } catch (const std::exception &error) {
    return complain({.message = error.what()}, Fault);
  }
}
