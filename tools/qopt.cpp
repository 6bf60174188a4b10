#include "core/Parallel.h"
#include "core/formats/Files.h"
#include "core/formats/Text.h"
#include "driver/ResultText.h"
#include "tools/CommandLine.h"

#include <algorithm>
#include <csignal>
#include <filesystem>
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

  if (result.ending == Ending::TimeLimit && !result.solution)
    return complain({.message = "the time limit passed before the program ended"}, Fault);
  return result.ending == Ending::Interrupted ? Interrupted : Done;
}

/// OUT for the first circuit, and then OUT.2.qasm and so on for OUT.qasm.
std::string pathOfCircuit(std::filesystem::path first, uint64_t number) {
  if (number > 1)
    first.replace_extension(std::to_string(number) + first.extension().string());
  return first.string();
}

ExitStatus compile(const Program &program, CommandLine &line) {
  ExportSettings settings{loadDevice(line.device, line.run.warn), line.format, line.synthesis,
                          line.compiler};
  adaptDevice(settings.device, line.format, line.run.isSymbolic, line.isFractional);
  settings.synthesis.threads = line.run.threads > 0 ? line.run.threads : availableThreads();
  std::vector<std::string> inputs = settings.device.files;
  for (size_t file = 0; file < program.files().size(); ++file)
    inputs.push_back(program.files()[file].name);
  line.run.onRead = [&](const std::string &path) { inputs.push_back(path); };
  for (const auto &[name, text] : line.assignments)
    inputs.push_back(text);

  std::vector<std::string> manifests;
  line.run.beforeSample = [&](const Recording &recording, size_t shots,
                              const std::function<void()> &poll) {
    const std::string path = pathOfCircuit(line.output, manifests.size() + 1);
    for (const std::string &input : inputs)
      for (const std::string &output : {path, path + ".json"})
        if (std::error_code ignored; std::filesystem::equivalent(input, output, ignored))
          throw Error("writing " + quote(output) + " would destroy an input",
                      "choose another name after -o");
    settings.synthesis.poll = poll;
    const Exported exported = exportCircuit(recording, shots, settings);
    const std::string manifest = manifestOf(exported);
    writeFiles({{path, exported.text}, {path + ".json", manifest}});
    if (!line.wantsJson)
      std::cout << (manifests.empty() ? "" : "\n") << toText(exported, path, line.run.seed)
                << std::flush;
    manifests.push_back(line.wantsJson ? manifest : "");
    return manifests.size() < line.circuits;
  };
  const Result result = program.run(line.run, line.compiler);
  if (line.wantsJson && !manifests.empty())
    std::cout << (line.circuits == 1 ? manifests.front() : "[" + join(manifests, ",") + "]\n");
  if (result.error)
    return complain(*result.error, Fault);
  if (result.ending == Ending::Interrupted)
    return Interrupted;
  if (result.ending == Ending::TimeLimit)
    return complain(
        {.message = "the time limit passed after " + countOf(manifests.size(), "circuit")}, Fault);
  if (manifests.empty())
    return complain(
        {.place = {line.program},
         .message = "the program ended without sampling a circuit, so there is nothing to write",
         .help = "call sample(state, shots) on the circuit for the device"},
        Fault);
  return Done;
}

ExitStatus perform(CommandLine line) {
  if (line.command == CommandLine::Command::Decode) {
    const Manifest manifest = readManifest(readTextFile(line.manifest));
    const std::vector<Outcome> outcomes =
        decode(manifest, readTextFile(line.counts), line.bitOrder);
    std::cout << (line.wantsJson ? toJson(outcomes) : toText(outcomes));
    return Done;
  }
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
  if (line.command == CommandLine::Command::Compile)
    return compile(program, line);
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
    const ExitStatus status = perform(std::get<CommandLine>(std::move(parsed)));
    if (!std::cout.flush())
      throw Error("the result could not be written to standard output");
    return status;
  } catch (const Error &error) {
    return complain(error.diagnostic, Fault);
  } catch (const std::exception &error) {
    return complain({.message = error.what()}, Fault);
  }
}
