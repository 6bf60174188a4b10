#pragma once

#include "driver/executor/Connection.h"

namespace qopt {

/// Takes jobs to a vendor and their answers back, and writes each step to the journal.
class JobQueue {
public:
  using Poll = Connection::Poll;

  JobQueue(Connection &connection, Journal &journal, const WarningHandler &warn)
      : connection(connection), journal(journal), warn(warn) {}

  /// Submits it, or runs it to its end on an executor that keeps no jobs.
  void send(const Batch &job, const Poll &poll);
  /// Waits for every open job. If any fails, it throws once the others are in.
  void drain(const Poll &poll);
  /// Asks after each job of an earlier run once. A failed one is closed with a warning.
  void catchUp(const Poll &poll);

  struct Cancellations {
    size_t finished = 0;
    std::vector<std::string> cancelled;
    std::vector<std::string> refused; ///< Each with its reason.
  };
  /// Keeps the answers of the open jobs that have finished, and cancels the others.
  Cancellations cancelAll(const Poll &poll);

private:
  /// Journals what has become of the job. It is a copy, since that may close it.
  JobStatus check(OpenJob job, const Poll &poll);
  /// Journals all counts that can be used, and then throws for the first that cannot.
  void receive(std::span<const Piece> pieces, std::span<const JsonValue> counts);

  Connection &connection;
  Journal &journal;
  const WarningHandler &warn;
  bool hasWarnedOfShots = false;
};

} // namespace qopt
