#include "driver/CircuitProgram.h"
#include "driver/ResultText.h"
#include "driver/editor/LanguageServer.h"
#include "formats/Text.h"
#include "tools/Commands.h"
#include "tools/HandOver.h"
#include "tools/Ranks.h"

#include <algorithm>
#include <csignal>
#include <iostream>

namespace qopt {
namespace {

std::atomic<bool> wasInterrupted = false;

/// The first Ctrl-C, or other request to end, asks for the result so far. A second one ends the
/// process.
void catchInterrupt() {
  struct sigaction action{};
  action.sa_handler = [](int) { wasInterrupted = true; };
  action.sa_flags = SA_RESETHAND | SA_RESTART;
  sigaction(SIGINT, &action, nullptr);
  for (const int signal : {SIGTERM, SIGHUP})
    if (struct sigaction old{}; sigaction(signal, nullptr, &old) == 0 && old.sa_handler != SIG_IGN)
      sigaction(signal, &action, nullptr);
}

/// Gives a status instead if Ctrl-C or the time limit ends the check of a long program.
std::variant<Program, ExitStatus> checked(SourceFile source, CommandLine &line) {
  if (line.command != CommandLine::Command::Check) {
    line.run.interrupt = &wasInterrupted;
    catchInterrupt();
  }
  const auto program = std::make_shared<std::optional<Program>>();
  const BackgroundTask check(
      [program, source = std::move(source), options = CheckOptions{line.importPath}]() mutable {
        program->emplace(std::move(source), options);
      });
  const Result stopped{.seed = line.run.seed, .ending = awaitCompilation(check, line.run, {})};
  if (stopped.ending == Ending::Finished)
    return std::move(program->value());
  if (line.command == CommandLine::Command::Run)
    std::cout << (line.wantsJson ? toJson(stopped) : toText(stopped));
  return stopped.ending == Ending::Interrupted
             ? Interrupted
             : complain(line, {.message = "the time limit passed before the program started"});
}

/// Throws for a fault in the program. Gives a status instead for wrong usage.
std::variant<Program, ExitStatus> programOf(CommandLine &line) {
  if (hasCircuit(line)) {
    bindCircuit(line);
    return checked(circuitProgram(), line);
  }
  if (!line.data)
    return checked(readTextFile(line.file), line);
  SourceFile source;
  try {
    source = programFor(*line.data);
  } catch (const Error &error) {
    return complain(line, error.diagnostic, WrongUsage);
  }
  line.run.inputs[dataInput] = {line.file};
  return checked(std::move(source), line);
}

ExitStatus perform(CommandLine &line) {
  if (line.command == CommandLine::Command::Decode)
    return decodeCounts(line);
  if (line.command == CommandLine::Command::Cancel)
    return cancelJobs(line);
  if (line.command == CommandLine::Command::Format)
    return formatFiles(line);
  if (line.command == CommandLine::Command::Lsp)
    return serveEditor({line.importPath}) ? Done : Fault;
  if (line.command == CommandLine::Command::Test)
    return runTests(line);
  if (line.command == CommandLine::Command::Report)
    return drawReport(line);
  const auto made = programOf(line);
  if (const auto *status = std::get_if<ExitStatus>(&made))
    return *status;
  const auto &program = std::get<Program>(made);
  if (const std::optional<Diagnostic> unknown = bindInputs(program, {}, line))
    return complain(line, *unknown, WrongUsage);
  line.compiler.dump = [](const std::string &text) { std::cerr << text << '\n'; };
  if (line.command == CommandLine::Command::Check) {
    if (!line.compiler.dumpedStages.empty())
      program.compile(line.compiler);
    std::cout << printable(line.file) << ": no errors\n";
    return Done;
  }
  line.run.warn = [&line](const Diagnostic &warning) { complain(line, warning); };
  line.run.print = [](const std::string &text) { std::cerr << text << '\n'; };
  if (line.command == CommandLine::Command::Compile)
    return compile(program, line);
  if (line.command == CommandLine::Command::Forecast)
    return forecast(program, line);
  if (line.command == CommandLine::Command::Explain)
    return explain(program, line);
  if (line.command == CommandLine::Command::Export)
    return exportModel(program, line);
  return run(program, line);
}

ExitStatus execute(std::vector<std::string> arguments, Cluster *cluster) {
  CommandLine line;
  try {
    auto parsed = parseCommandLine(std::move(arguments));
    if (const auto *reply = std::get_if<Reply>(&parsed)) {
      std::cout << reply->text;
      return reply->error ? complain(line, *reply->error, WrongUsage) : Done;
    }
    line = std::get<CommandLine>(std::move(parsed));
    if (const std::optional<Diagnostic> idle = findIdleFlag(line))
      return complain(line, *idle, WrongUsage);
    if (cluster && line.data)
      line.data->hasCostlyCircuits = true;
    if (cluster && !shareSettings(*cluster, line))
      return Done;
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

} // namespace
} // namespace qopt

int main(int argc, char **argv) {
  qopt::handOverForPlugins(argv);
  const int status = qopt::onEachRank(
      [&](qopt::Cluster *cluster) { return qopt::execute({argv + 1, argv + argc}, cluster); });
  // An ordinary exit would wait for the work that was given up.
  if (qopt::BackgroundTask::isAnyRunning()) {
    std::cout.flush();
    std::_Exit(status);
  }
  return status;
}
