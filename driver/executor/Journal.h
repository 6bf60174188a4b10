#pragma once

#include "driver/executor/Piece.h"

#include <sys/types.h>

#include <cstdio>
#include <deque>
#include <list>
#include <map>

namespace qopt {

inline constexpr int journalFormat = 2;

/// A job that a vendor has, and whose answers are not all in the journal.
struct OpenJob {
  std::string submission; ///< The journal's own name for it. A vendor's ids need not be unique.
  std::string id;
  std::vector<Piece> pieces;
  std::vector<bool> isAnswered = std::vector<bool>(pieces.size());
};

/// A file with a line for each job and each answer, from which a run can be continued without
/// paying twice. Each line is on the disk when the call that adds it returns.
class Journal {
public:
  /// A new one, which replaces no file. Without a path, it takes a free name.
  Journal(std::string path, uint64_t seed);
  /// An old one, to be replayed and then continued.
  Journal(std::string path, const WarningHandler &warn);
  Journal(const Journal &) = delete;
  ~Journal();

  /// Notes that a job is about to be submitted. One of the next two calls should follow.
  OpenJob announce(std::vector<Piece> pieces);
  void addJob(OpenJob job);
  /// The job will give no more answers.
  void addFailure(const std::string &submission, const std::string &reason);
  /// Closes its job, if that has no other piece left.
  void addAnswer(Answer answer);

  /// Where the executor leaves a job's id, in case the run ends before it can be told.
  std::string receiptOf(const std::string &submission) const;

  /// Gives the next call of `sample` its answers of format 1, which do not name their call.
  void number(uint64_t call, uint64_t shots);
  /// Removes the answers for a call from those that are left to replay.
  std::vector<Answer> take(uint64_t call);
  size_t answersLeft() const { return unnumbered.size() + answers.size(); }

  std::string path;
  uint64_t seed = 0;
  std::list<OpenJob> openJobs;
  bool isEmpty = true;       ///< It holds neither a job nor an answer.
  bool isSubmitting = false; ///< A job was announced, and its id has not come.

private:
  friend class JournalReader;

  void lock();
  void append(const std::string &line);
  void keep(Answer answer);

  std::unique_ptr<std::FILE, int (*)(std::FILE *)> file{nullptr, std::fclose};
  std::map<std::pair<uint64_t, uint64_t>, Answer> answers; ///< By call and first shot.
  std::deque<Answer> unnumbered; ///< Those of format 1, which come first and in the run's order.
  bool isNew = false;
  off_t resumeAt = 0;      ///< The end of the last whole line of an old file, until one is added.
  off_t olderFormatAt = 0; ///< The digit in the first line, if that has yet to be raised.
};

} // namespace qopt
