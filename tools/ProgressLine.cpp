#include "tools/ProgressLine.h"

#include "core/Numbers.h"

#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <condition_variable>
#include <iostream>
#include <utility>

namespace qopt {
namespace {

std::string environment(const char *name) {
  const char *value = std::getenv(name);
  return value ? value : "";
}

std::string durationOf(double seconds) {
  const auto whole = [](double count) { return formatReal(std::ceil(count)); };
  return seconds < 100    ? whole(seconds) + " s"
         : seconds < 6000 ? whole(seconds / 60) + " min"
                          : whole(seconds / 3600) + " h";
}

} // namespace

bool ProgressLine::isPossible() {
  return isatty(STDERR_FILENO) != 0 && environment("TERM") != "dumb";
}

ProgressLine::ProgressLine()
    : painter([this](const std::stop_token &stop) {
        std::condition_variable_any wake;
        std::unique_lock lock(mutex);
        while (!wake.wait_for(lock, stop, std::chrono::milliseconds(200),
                              [&] { return stop.stop_requested(); }))
          draw();
      }) {}

ProgressLine::~ProgressLine() {
  painter = {};
  erase();
}

void ProgressLine::update(const Progress &progress) {
  const std::lock_guard lock(mutex);
  const auto same = std::ranges::find_if(pieces, [&](const Piece &piece) {
    return piece.progress.work == progress.work && piece.progress.place == progress.place;
  });
  Piece piece = same != pieces.end() && progress.done > 0 ? *same : Piece();
  pieces.erase(same, pieces.end());
  piece.progress = progress;
  piece.secondsToDone = piece.age.seconds();
  if (progress.done < progress.total)
    pieces.push_back(piece);
  if (pieces.empty())
    erase();
}

void ProgressLine::print(const std::string &text) {
  const std::lock_guard lock(mutex);
  erase();
  std::cerr << text;
}

void ProgressLine::erase() {
  if (std::exchange(isShown, false))
    std::cerr << "\r\033[K";
}

void ProgressLine::draw() {
  constexpr std::array names{"round", "training", "simulating", "compiling"};
  constexpr double briefest = 0.5;
  std::string text;
  for (const auto &[progress, age, secondsToDone] : pieces) {
    if (age.seconds() < briefest)
      break;
    const bool isOutermost = text.empty();
    text.append(isOutermost ? "" : "; ").append(names[static_cast<size_t>(progress.work)]);
    if (progress.work <= Progress::Work::Training)
      text += " " + formatReal(progress.done + 1) + " of " + formatReal(progress.total);
    else
      text += progress.total > 1
                  ? " " + formatReal(std::floor(100 * progress.done / progress.total)) + "%"
                  : " for " + durationOf(age.seconds());
    if (progress.best && (isOutermost || progress.work == Progress::Work::Training))
      text += ", best " + formatReal(*progress.best, 6);
    if (isOutermost && progress.done > 0)
      text += ", up to " +
              durationOf(
                  std::max(secondsToDone * progress.total / progress.done - age.seconds(), 1.0)) +
              " left";
  }
  if (text.empty())
    return erase();
  winsize window{};
  ioctl(STDERR_FILENO, TIOCGWINSZ, &window);
  text.resize(std::min<size_t>(text.size(), window.ws_col > 1 ? window.ws_col - 1 : 79));
  std::cerr << "\r" + (environment("NO_COLOR").empty() ? "\033[36m" + text + "\033[0m" : text) +
                   "\033[K";
  isShown = true;
}

} // namespace qopt
