#pragma once

#include "core/Diagnostic.h"
#include "driver/study/Request.h"
#include "driver/study/Table.h"

#include <atomic>

namespace qopt {
class Cluster;
}

namespace qopt::studies {

/// Where a study runs, and who hears of it. Only the caller's own thread calls back.
struct Host {
  const std::atomic<bool> &interrupt;
  WarningHandler warn;
  std::function<void(size_t done, size_t total)> onProgress = [](size_t, size_t) {};
  Cluster *cluster = nullptr;
};

/// On a cluster, only the first rank has the tables and figures.
struct Outcome {
  Table rows;
  Table summary;
  Table fits;
  std::vector<std::pair<std::string, std::string>> figures; ///< Names and SVG, the main one first.
  std::string text;
  std::string html;
  bool wasInterrupted = false;
  bool hasOnlyFailures = false;
};

/// Runs what the journal lacks, and writes the files. A run that fails is a row; anything else that
/// is at fault throws.
Outcome perform(const Request &request, const Host &host);

std::string toJson(const Outcome &outcome);

} // namespace qopt::studies
