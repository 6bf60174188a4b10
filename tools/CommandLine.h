#pragma once

#include "driver/DataProgram.h"
#include "driver/Decode.h"
#include "driver/Program.h"

namespace qopt {

enum ExitStatus : uint8_t { Done = 0, Fault = 1, WrongUsage = 2, Interrupted = 130 };

struct CommandLine {
  enum class Command : uint8_t { Run, Solve, Check, Explain, Export, Compile, Decode };

  Command command = Command::Run;
  std::string file;
  std::optional<DataRequest> data; ///< Set if the file is data, and not a program.
  std::vector<std::pair<std::string, std::string>> assignments;
  bool wantsJson = false;
  RunSettings run;
  CompilerSettings compiler;

  std::string device;
  std::string output;
  Format format = Format::Qasm3;
  bool isFractional = false;
  bool isNoisy = false;
  NoiseSettings noise;
  uint64_t circuits = 1;
  synthesis::Options synthesis;

  DataFormat exportFormat = DataFormat::Lp;

  std::string manifest;
  std::string counts;
  std::optional<BitOrder> bitOrder;
};

/// Gives a status instead after it has printed help, the version or a usage error.
std::variant<CommandLine, ExitStatus> parseCommandLine(int argc, char **argv);

} // namespace qopt
