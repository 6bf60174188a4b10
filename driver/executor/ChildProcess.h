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

  /// Shortens the time in which it may end by itself, so that Ctrl-C takes under a second.
  void hurry() { grace = 0.3; }

  /// If it does not end by itself, it is left running instead of killed.
  bool mayOutliveUs = false;

private:
  class Wait;

  [[noreturn]] void failEnded();
  /// Gives it some time to end by itself, and then kills it with all that it has started.
  int end();

  double patience;
  double grace = 1;
  pid_t child = 0;
  int channel = -1;
  std::string unread;
};

} // namespace qopt
