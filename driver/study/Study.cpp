#include "driver/study/Study.h"

#include "core/Memory.h"
#include "core/Numbers.h"
#include "core/Parallel.h"
#include "driver/study/Journal.h"
#include "driver/study/Presentation.h"
#include "driver/study/Qoblib.h"
#include "driver/study/Runner.h"
#include "driver/study/Workers.h"

#include <filesystem>
#include <set>
#include <sstream>
#include <thread>

namespace qopt::studies {
namespace {

namespace fs = std::filesystem;

/// The files that lie beside the table.
struct Paths {
  explicit Paths(const std::string &table) : table(table) {
    if (table.empty())
      return;
    const std::string stem = table.ends_with(".csv") ? table.substr(0, table.size() - 4) : table;
    all = {table,
           summary = stem + ".summary.csv",
           fits = stem + ".fits.csv",
           figure = stem + ".svg",
           page = stem + ".html",
           journal = stem + ".journal"};
  }

  std::string table;
  std::string summary;
  std::string fits;
  std::string figure;
  std::string page;
  std::string journal;
  std::vector<std::string> all;
};

/// Passes each warning on once, and only the first few: the table has them all.
WarningHandler withoutRepeats(WarningHandler warn) {
  return [warn = std::move(warn),
          given = std::make_shared<std::set<std::string>>()](const Diagnostic &warning) {
    constexpr size_t mostShown = 20;
    if (given->size() < mostShown && given->insert(warning.message).second)
      warn(warning);
  };
}

unsigned workersFor(const Request &request, const Cluster *cluster) {
  if (request.workers > 0)
    return request.workers;
  // A launcher that binds each rank to its cores has already shared them out.
  return std::clamp(cluster ? std::thread::hardware_concurrency() / cluster->neighbours
                            : UINT32_MAX,
                    1U, availableThreads());
}

class Study {
public:
  Study(const Request &request, const Host &host)
      : request(request), host(host), paths(request.output), plan(request),
        given(request, plan, host.warn), rows(plan.jobs.size()) {}

  Outcome perform() {
    checkRequest();
    resume(workers.onFirstRank([&] { return openJournal(); }));
    runRows();
    const Optima optima = findOptima();
    Outcome outcome;
    workers.onFirstRank([&] {
      outcome = conclude(optima);
      return "";
    });
    outcome.wasInterrupted = stop;
    outcome.hasOnlyFailures = !stop && countRows(&Row::hasResult) == 0;
    return outcome;
  }

private:
  template <typename Holds>
  size_t countRows(Holds holds) const {
    return std::ranges::count_if(rows,
                                 [&](const auto &row) { return row && std::invoke(holds, *row); });
  }

  void checkRequest() const {
    for (const std::string &name : request.pooled)
      if (std::ranges::count(plan.columns, name) == 0)
        throw Error("--average-over names " + quote(name) + ", but no --over does");
    if (!request.qoblibFolder.empty())
      qoblibNames(plan);
    for (const Instance &instance : plan.instances)
      if (std::error_code ignored;
          !instance.problem.object && fs::is_fifo(toString(instance.problem), ignored))
        throw Error("a study reads each instance several times, but " + quote(instance.name) +
                        " is a pipe",
                    "save it to a file first");
    std::vector<std::string> inputs = plan.sourceFiles;
    inputs.push_back(request.optimaFile);
    for (const Instance &instance : plan.instances)
      inputs.push_back(toString(instance.problem));
    for (const auto &[name, value] : request.arguments)
      inputs.push_back(toString(value));
    for (const Sweep &sweep : request.sweeps)
      for (const Datum &value : sweep.values)
        inputs.push_back(toString(value));
    for (const std::string &input : inputs)
      protect(input);
  }

  void protect(const std::string &input) const {
    if (std::error_code ignored; fs::exists(input, ignored) && isAmong(input, paths.all))
      throw Error("writing " + quote(input) + " would destroy an input", "give another -o");
  }

  /// Only the runs show which files a program reads by itself.
  void protectSources() const {
    std::set<std::string> sources;
    for (const std::optional<Row> &row : rows)
      if (row)
        for (const auto &[name, digest] : row->sources)
          if (sources.insert(name).second)
            protect(name);
  }

  static void makeFolder(const fs::path &folder) {
    if (std::error_code failure; fs::create_directories(folder, failure), failure)
      throw Error("cannot make the folder " + quote(folder.string()) + ": " + failure.message());
  }

  /// Gives the stored rows that still hold.
  std::string openJournal() {
    if (!request.qoblibFolder.empty())
      makeFolder(request.qoblibFolder);
    if (paths.all.empty())
      return "";
    for (const std::string &path : paths.all)
      if (path != paths.journal)
        requireWritable(path);
    Journal &opened = journal.emplace(paths.journal, plan.settings);
    std::set<std::string> keys;
    for (const Job &job : plan.jobs)
      keys.insert(plan.keyOf(job));
    std::map<std::string, std::pair<Row, std::string>> latest;
    std::istringstream lines(std::move(opened.earlierRows));
    uint32_t number = 1;
    for (std::string line; ++number, std::getline(lines, line);) {
      try {
        Row row = rowIn(line);
        const std::string key = row.key;
        latest[key] = {std::move(row), line};
      } catch (const std::exception &) {
        throw Error(Diagnostic{.place = {opened.path},
                               .message = "line " + std::to_string(number) + " is damaged",
                               .help = "delete that line, and its row will be run again"});
      }
    }
    std::string kept;
    for (const auto &[key, stored] : latest)
      if ((key == keyOfBest(stored.first.problem) || keys.contains(key)) && holds(stored.first))
        kept += stored.second + "\n";
    return kept;
  }

  /// A run that failed on a file is tried again once that has changed.
  bool holds(const Row &row) {
    for (const auto &[name, digest] : row.sources)
      if (digests.digestOf(name) != digest) {
        if (row.hasResult())
          journal.value().refuse(quote(name) + " has changed since its rows were run");
        return false;
      }
    return row.hasResult() || !request.retries;
  }

  std::string keyOfBest(const std::string &problem) const {
    return "best of " + problem + " in " + formatReal(request.optimaSeconds);
  }

  void resume(const std::string &stored) {
    std::istringstream lines(stored);
    for (std::string line; std::getline(lines, line);) {
      const Row row = rowIn(line);
      storedRows[row.key] = row;
    }
    for (size_t job = 0; job < rows.size(); ++job)
      if (auto found = storedRows.extract(plan.keyOf(plan.jobs[job]))) {
        rows[job] = std::move(found.mapped());
        ++resumed;
      }
  }

  void record(const std::string &line) {
    if (journal)
      journal->append(line);
  }

  void runRows() {
    std::vector<size_t> open;
    for (size_t job = 0; job < rows.size(); ++job)
      if (!rows[job])
        open.push_back(job);
    runner.prepare(open, workers.threads, host.interrupt);
    size_t done = 0;
    host.onProgress(done, open.size());
    const bool isCrowded = workers.threads > 1 || host.cluster;
    std::vector<size_t> cramped;
    const auto runOn = [&](const Workers &team, std::span<const size_t> jobs, bool mayDefer) {
      std::vector<Worker> own(team.threads, {memory / team.threads, memory});
      team.run(
          jobs,
          [&](size_t job, unsigned worker) -> std::optional<std::string> {
            const std::optional<Row> row = runner.run(plan.jobs[job], own[worker]);
            return row ? std::optional(toLine(*row)) : std::nullopt;
          },
          [&](size_t job, const std::string &line) {
            Row row = rowIn(line);
            if (mayDefer && row.wasShortOfMemory)
              return cramped.push_back(job);
            record(line);
            rows[job] = std::move(row);
            host.onProgress(++done, open.size());
          });
    };
    runOn(workers, open, isCrowded);
    // No row may depend on how many others ran beside it, so these get all of the memory in turn.
    Workers alone = workers;
    alone.threads = 1;
    runOn(alone, cramped, false);
  }

  Optima findOptima() {
    Optima optima = given.of(rows, warn);
    std::map<std::string, size_t> firstJobs;
    std::set<std::string> proved;
    for (size_t job = 0; job < rows.size(); ++job)
      if (const std::optional<Row> &row = rows[job];
          row && row->hasResult() && !row->problem.empty()) {
        firstJobs.emplace(row->problem, job);
        if (row->isProved)
          proved.insert(row->problem);
      }
    std::vector<size_t> open;
    for (const auto &[problem, job] : firstJobs)
      if (!optima.contains(problem) && !proved.contains(problem) &&
          !storedRows.contains(keyOfBest(problem)) && request.optimaSeconds > 0 && !stop)
        open.push_back(job);
    size_t done = 0;
    host.onProgress(done, open.size());
    workers.run(
        open,
        [&](size_t job, unsigned) -> std::optional<std::string> {
          const std::string &problem = rows[job].value().problem;
          std::optional<Row> row = runner.runBest(plan.jobs[job], problem, request.optimaSeconds,
                                                  memory / workers.threads);
          if (!row)
            return std::nullopt;
          row->key = keyOfBest(problem);
          return toLine(*row);
        },
        [&](size_t, const std::string &line) {
          record(line);
          const Row row = rowIn(line);
          storedRows[row.key] = row;
          host.onProgress(++done, open.size());
        });

    const auto nameOf = [&](size_t job) { return plan.instances[plan.jobs[job].instance].name; };
    for (const auto &[problem, job] : firstJobs)
      if (const auto best = storedRows.find(keyOfBest(problem)); best != storedRows.end()) {
        improve(optima, best->second, "best", nameOf(job), warn);
        if (!best->second.hasResult())
          warn({.severity = Severity::Warning,
                .message = "the method best has given no optimum: " + best->second.error});
      }
    for (size_t job = 0; job < rows.size(); ++job)
      if (rows[job])
        improve(optima, *rows[job], "study", nameOf(job), warn);
    return optima;
  }

  std::vector<std::pair<std::string, std::string>> factsOf(const Optima &optima) const {
    const size_t finished = countRows([](const Row &) { return true; });
    std::string runs = std::to_string(finished);
    if (finished < rows.size())
      runs += " of " + std::to_string(rows.size());
    for (const auto &[count, words] :
         {std::pair(resumed, " from the journal"),
          {finished - countRows(&Row::hasResult), " failed"},
          {countRows([](const Row &row) { return row.hasResult() && row.status != Status::Ok; }),
           " ended by the time limit"}})
      if (count > 0)
        runs += ", " + std::to_string(count) + words;
    std::vector<std::pair<std::string, std::string>> facts{{"runs", runs}};
    std::map<std::string, size_t> kinds;
    for (const auto &[problem, optimum] : optima)
      ++kinds[(optimum.source == "best" ? "from best" : "from the " + optimum.source) +
              (optimum.isProved ? " and proved" : " and not proved")];
    std::vector<std::string> parts;
    for (const auto &[kind, count] : kinds)
      parts.push_back(std::to_string(count) + " " + kind);
    if (!parts.empty())
      facts.emplace_back("optima", join(parts, "; "));
    const auto countFrom = [&](bool isExact) {
      return countRows([&](const Row &row) {
        return row.hasResult() && row.quality && row.quality->isExact == isExact;
      });
    };
    if (countFrom(true) + countFrom(false) > 0)
      facts.emplace_back("p_opt", "exact from the state in " + countOf(countFrom(true), "run") +
                                      ", and from shots in " + std::to_string(countFrom(false)));
    return facts;
  }

  void warnOfRows() const {
    for (const std::optional<Row> &row : rows)
      if (row && !row->hasResult())
        warn({.severity = Severity::Warning, .message = "a run has failed: " + row->error});
    for (const std::optional<Row> &row : rows)
      for (const std::string &text : row ? row->warnings : std::vector<std::string>())
        warn({.severity = Severity::Warning, .message = text});
  }

  Outcome conclude(const Optima &optima) {
    protectSources();
    warnOfRows();
    RowTable table(plan, rows, optima);
    const Summary summary(request, plan, rows, table, host.warn);
    Outcome outcome = present(std::move(table), summary, factsOf(optima));
    if (!paths.all.empty()) {
      std::vector<OutputFile> files{{paths.table, toCsv(outcome.rows)},
                                    {paths.summary, toCsv(outcome.summary)}};
      // An earlier study's fits must not pass for this one's.
      if (std::error_code ignored; !outcome.fits.rows.empty() || fs::exists(paths.fits, ignored))
        files.push_back({paths.fits, toCsv(outcome.fits)});
      if (!outcome.figures.empty())
        files.push_back({paths.figure, outcome.figures.front().second});
      files.push_back({paths.page, outcome.html});
      writeFiles(files);
      std::vector<std::string> written;
      for (const OutputFile &file : files)
        written.push_back(file.path);
      outcome.text += "\nwrote " + printable(join(written, ", ")) + "\n";
    }
    if (!request.qoblibFolder.empty() && !stop)
      writeSubmission();
    return outcome;
  }

  void writeSubmission() {
    const std::vector<OutputFile> files = qoblibFiles(
        request, plan, rows,
        [&](size_t job) {
          return runner.modelOf(plan.jobs[job], rows[job].value().problem, host.interrupt);
        },
        host.warn);
    if (host.interrupt) {
      stop = true;
      return;
    }
    for (const OutputFile &file : files)
      makeFolder(fs::path(file.path).parent_path());
    writeFiles(files);
  }

  const Request &request;
  const Host &host;
  const WarningHandler warn = withoutRepeats(host.warn);
  const Paths paths;
  const Plan plan;
  const GivenOptima given;
  const size_t memory = availableMemory() / (host.cluster ? host.cluster->neighbours : 1);
  std::atomic<bool> stop = false;
  const Workers workers{workersFor(request, host.cluster), host.cluster, &host.interrupt, &stop};
  Digests digests{plan};
  Runner runner{plan, digests, paths.all, stop};
  std::optional<Journal> journal;
  Rows rows;
  std::map<std::string, Row> storedRows; ///< By key. Once rows have resumed, only those of `best`.
  size_t resumed = 0;
};

} // namespace

Outcome perform(const Request &request, const Host &host) { return Study(request, host).perform(); }

} // namespace qopt::studies
