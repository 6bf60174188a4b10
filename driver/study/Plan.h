#pragma once

#include "driver/study/Request.h"

namespace qopt {
class Program;
struct CommandLine;
} // namespace qopt

namespace qopt::studies {

/// One combination of the swept values, ready to run on any instance.
struct Configuration {
  /// For each of the plan's `columns`. Empty where the method takes no such argument.
  std::vector<std::optional<Datum>> values;
  std::shared_ptr<const Program> program;
  std::shared_ptr<const CommandLine> line; ///< With all inputs but the instance.
};

struct Job {
  size_t instance = 0;
  size_t configuration = 0;
  uint64_t seed = 0;
};

/// All the runs of a study.
struct Plan {
  /// Checks the programs and each value. Throws if one is at fault.
  explicit Plan(Request request);

  /// Names the job in a journal, whatever else the study holds.
  std::string keyOf(const Job &job) const;

  std::vector<std::string> columns; ///< The names that are swept, but for the seed.
  std::vector<Configuration> configurations;
  std::vector<Instance> instances; ///< A program without files has one, without a name.
  std::string instanceInput;       ///< Empty in that case.
  std::vector<Job> jobs;
  /// What all rows have in common, by the words that name it in a message.
  std::map<std::string, std::string> settings;
  std::vector<std::string> sourceFiles;
};

} // namespace qopt::studies
