#pragma once

#include "driver/CommandLine.h"

#include <CLI/CLI.hpp>

// The ways to declare a flag, and the groups of flags that other files declare.

namespace qopt::flags {

/// Adds an option whose text `read` takes in. It returns false for text that is not `expected`.
inline CLI::Option *addOption(CLI::App &command, const std::string &flag,
                              const std::string &placeholder, const std::string &help,
                              const std::string &expected,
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

/// NAME=VALUES, where the values have commas between them, and each may be a range of the language.
std::optional<CommandLine::Sweep> sweepIn(const std::string &text);

void checkStrategy(const CommandLine &line);
void addSynthesisOptions(CLI::App &command, CommandLine &line);
/// With `isForecast`, the noise flags need no `--noise`.
void addNoiseOptions(CLI::App &command, CommandLine &line, bool isForecast);
void addOutputOptions(CLI::App &command, CommandLine &line);
void addPipelineOptions(CLI::App &command, CommandLine &line);
void addSuppressionOptions(CLI::App &command, CommandLine &line);
void addCircuitOptions(CLI::App &command, CommandLine &line);
void addExecutorOptions(CLI::App &command, CommandLine &line);
void addCompileOptions(CLI::App &command, CommandLine &line);
void addForecastOptions(CLI::App &command, CommandLine &line);
void addCancelCommand(CLI::App &app, CommandLine &line);

/// With the study's own flags. Those that its rows take are added to it afterwards.
CLI::App &addStudyCommand(CLI::App &app, CommandLine &line);
/// Moves the parsed flags of the rows into the line's study.
void finishStudy(const CLI::App &command, CommandLine &line, const std::string &method);

} // namespace qopt::flags
