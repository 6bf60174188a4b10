#include "driver/api/Setup.h"

#include "driver/Launch.h"

#include <algorithm>
#include <iostream>

namespace qopt::v1 {
namespace {

void addFlag(OptionValues &options, const std::string &name, const Value &value) {
  if (const auto *items = std::get_if<Value::List>(&value.data);
      items && name != "error-rates" && name != "gate-times" && name != "layout") {
    for (const Value &item : *items)
      addFlag(options, name, item);
  } else if (const auto *truth = std::get_if<bool>(&value.data)) {
    if (*truth)
      options.emplace_back(name, std::vector<std::string>());
  } else {
    std::string text = toString(datumOf(value));
    if (items)
      std::erase_if(text, [](char letter) {
        return std::string_view("[ ]").find(letter) != std::string_view::npos;
      });
    options.emplace_back(name, std::vector{text});
  }
}

} // namespace

void guarded(std::vector<Diagnostic> &diagnostics, const std::function<void()> &work) {
  try {
    work();
  } catch (const Error &error) {
    qopt::Diagnostic first = error.diagnostic;
    const std::vector<qopt::Diagnostic> others = std::exchange(first.others, {});
    diagnostics.push_back(publicly(first));
    std::ranges::transform(others, std::back_inserter(diagnostics), publicly);
  } catch (const std::exception &error) {
    diagnostics.push_back(publicly({.message = error.what()}));
  }
}

CommandLine lineFor(CommandLine::Command command, const Options &options, bool hasData) {
  OptionValues values;
  for (const auto &[name, value] : options.flags) {
    if (!Options::knows(name))
      throw Error("there is no option " + quote(name),
                  "the options are the flags of the qopt command");
    addFlag(values, name, value);
  }
  CommandLine line = commandLineFor(command, values, hasData);
  line.executor.handler = options.executor;
  if (const auto idle = findIdleFlag(line))
    throw Error(*idle);
  line.run.interrupt = Internals::of(options.cancellation);
  line.run.print = line.compiler.dump = [](const std::string &text) { std::cerr << text << '\n'; };
  return line;
}

void setInputs(const qopt::Program &program, const Values &inputs, CommandLine &line) {
  std::vector<std::pair<std::string, Datum>> values;
  for (const auto &[name, value] : inputs)
    values.emplace_back(name, datumOf(value));
  if (const auto unknown = bindInputs(program, std::move(values), line))
    throw Error(*unknown);
}

void refuseGraph(const Value &problem) {
  if (std::holds_alternative<Graph>(problem.data))
    throw Error("a graph is not yet a problem", "set the option 'as' to mis, clique or maxcut");
}

} // namespace qopt::v1
