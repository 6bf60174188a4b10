#pragma once

#include <sys/types.h>

#include <functional>
#include <string>

namespace qopt {

/// A shell command whose standard input and output carry lines. It ends with this object.
class ChildProcess {
public:
  /// A call throws after `patience` seconds in which the child takes or gives no line.
  ChildProcess(const std::string &command, double patience);
  ChildProcess(const ChildProcess &) = delete;
  ~ChildProcess();

  /// `poll` throws to cancel.
  void writeLine(std::string line, const std::function<void()> &poll);
  std::string readLine(const std::function<void()> &poll);

private:
  class Wait;

  [[noreturn]] void failEnded();
  /// Gives it a second to end by itself, and then kills it with all that it has started.
  int end();

  double patience;
  pid_t child = 0;
  int channel = -1;
  std::string unread;
};

} // namespace qopt
