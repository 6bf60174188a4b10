#pragma once

#include "core/Stopwatch.h"
#include "runtime/Progress.h"

#include <mutex>
#include <string>
#include <thread>
#include <vector>

namespace qopt {

/// One line on standard error that shows the work that has taken a while, and is rewritten.
class ProgressLine {
public:
  /// Whether standard error is a terminal that can rewrite a line.
  static bool isPossible();

  ProgressLine();
  ~ProgressLine();

  void update(const Progress &progress);
  /// Prints the text above the line.
  void print(const std::string &text);

private:
  struct Piece {
    Progress progress;
    Stopwatch age;
    double secondsToDone = 0;
  };

  void draw();
  void erase();

  std::mutex mutex;
  std::vector<Piece> pieces; ///< The outermost first.
  bool isShown = false;
  std::jthread painter;
};

} // namespace qopt
