#include "driver/executor/JobQueue.h"

#include "core/Numbers.h"
#include "core/Stopwatch.h"

#include <algorithm>
#include <thread>

namespace qopt {
namespace {

using State = JobStatus::State;

void rest(double seconds, const JobQueue::Poll &poll) {
  for (const Stopwatch waited; waited.seconds() < seconds;) {
    poll();
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  }
}

std::vector<Piece> piecesOf(const Batch &job) {
  std::vector<Piece> pieces(job.size());
  std::ranges::transform(job, pieces.begin(), &Outgoing::piece);
  return pieces;
}

} // namespace

void JobQueue::receive(std::span<const Piece> pieces, std::span<const JsonValue> counts) {
  std::optional<Error> fault;
  for (size_t index = 0; index < pieces.size(); ++index) {
    Answer answer{pieces[index]};
    try {
      answer.counts = answer.piece.countsIn(counts[index]);
      if (totalOf(answer.counts) == 0)
        counts[index].fail("no shot came back");
    } catch (const Error &error) {
      fault = fault.value_or(error);
      continue;
    }
    if (const uint64_t returned = totalOf(answer.counts);
        returned != answer.piece.sent && !std::exchange(hasWarnedOfShots, true))
      warn({.severity = Severity::Warning,
            .message = "the device was asked for " + countOf(answer.piece.sent, "shot") +
                       " of a circuit and gave " + std::to_string(returned) +
                       "; the program gets the shots that came back"});
    journal.addAnswer(std::move(answer));
  }
  if (fault)
    throw Error(*fault);
}

void JobQueue::send(const Batch &job, const Poll &poll) {
  poll();
  if (!connection.capabilities.keepsJobs)
    return receive(piecesOf(job), connection.run(job, poll));
  OpenJob open = journal.announce(piecesOf(job));
  try {
    open.id = connection.submit(job, journal.receiptOf(open.submission), poll);
  } catch (const Refusal &refusal) {
    journal.addFailure(open.submission, refusal.what());
    throw;
  }
  journal.addJob(std::move(open));
}

JobStatus JobQueue::check(OpenJob job, const Poll &poll) {
  JobStatus status = connection.collect(job, poll);
  if (status.state == State::Done) {
    std::vector<Piece> pieces;
    std::vector<JsonValue> counts;
    for (size_t index = 0; index < job.pieces.size(); ++index) {
      if (status.counts[index].members().empty()) {
        status.state = State::Failed;
        status.reason = "no shot came back";
      } else if (!job.isAnswered[index]) {
        pieces.push_back(std::move(job.pieces[index]));
        counts.push_back(status.counts[index]);
      }
    }
    receive(pieces, counts);
  }
  if (status.state == State::Failed)
    journal.addFailure(job.submission, status.reason);
  return status;
}

void JobQueue::drain(const Poll &poll) {
  // A simulator answers at once and a real queue in hours, so the pause grows.
  constexpr double firstPause = 0.02;
  constexpr double longestPause = 5;
  // Resuming costs nothing, so a lasting outage may as well end the run.
  constexpr double defaultPatience = 30;
  const double patience = connection.settings.timeout.value_or(defaultPatience);
  std::optional<Error> failure;
  Stopwatch sinceContact;
  for (double pause = firstPause;; pause = std::min(1.5 * pause, longestPause)) {
    std::optional<Error> outage;
    for (const OpenJob &job : std::list(journal.openJobs)) {
      const JobStatus status = check(job, poll);
      if (status.state == State::Failed && !failure)
        failure.emplace("the job " + quote(job.id) + " has failed: " + status.reason,
                        "resuming submits its shots again, and no others");
      if (status.state == State::Unreachable)
        outage.emplace("the job " + quote(job.id) + " has been out of reach for " +
                           formatReal(patience) + " s: " + status.reason,
                       "resume later, or raise --executor-timeout");
      else
        sinceContact = {};
    }
    if (outage && sinceContact.seconds() > patience)
      throw Error(*outage);
    if (journal.openJobs.empty())
      break;
    rest(std::min(pause, patience / 4), poll);
  }
  if (failure)
    throw Error(*failure);
}

void JobQueue::catchUp(const Poll &poll) {
  for (const OpenJob &job : std::list(journal.openJobs))
    if (const JobStatus status = check(job, poll); status.state == State::Failed)
      warn({.severity = Severity::Warning,
            .message = "the job " + quote(job.id) + " has ended without an answer (" +
                       status.reason + "), so its shots are submitted again"});
}

JobQueue::Cancellations JobQueue::cancelAll(const Poll &poll) {
  Cancellations outcome;
  for (const OpenJob &job : std::list(journal.openJobs)) {
    const State state = check(job, poll).state;
    outcome.finished += state == State::Done;
    if (state == State::Done || state == State::Failed)
      continue;
    try {
      connection.cancel(job, poll);
      outcome.cancelled.push_back(job.id);
    } catch (const Refusal &refusal) {
      outcome.refused.push_back(job.id + ": " + refusal.what());
    }
    // A job may finish in spite of the request, so it stays open until the vendor says otherwise.
    check(job, poll);
  }
  return outcome;
}

} // namespace qopt
