#pragma once

#include "driver/Program.h"

namespace qopt {

enum ExitStatus : uint8_t { Done = 0, Fault = 1, WrongUsage = 2, Interrupted = 130 };

struct CommandLine {
  enum class Command : uint8_t { Run, Check };

  Command command = Command::Run;
  std::string program;
  std::vector<std::pair<std::string, std::string>> assignments;
  bool wantsJson = false;
  RunSettings run;
  CompilerSettings compiler;
};

/// Gives a status instead after it has printed help, the version or a usage error.
std::variant<CommandLine, ExitStatus> parseCommandLine(int argc, char **argv);

} // namespace qopt
