#include "solvers/mip/HighsRun.h"

#include "core/BackgroundTask.h"
#include "core/Polling.h"
#include "solvers/mip/HighsLibrary.h"

#include <algorithm>
#include <atomic>
#include <mutex>

namespace qopt {
namespace {

/// One of HiGHS's solver objects, with a program in it.
class Solver {
public:
  Solver(const LinearProgram &program, std::span<const Interval> bounds, bool keepsIntegers)
      : columnCount(bounds.size()) {
    api.setBool(get(), "output_flag", false);
    // HiGHS keeps one pool of workers for each calling thread, so this affects no other run.
    api.setInt(get(), "threads", 1);
    std::vector<double> lower;
    std::vector<double> upper;
    for (const Interval range : bounds) {
      lower.push_back(range.lower);
      upper.push_back(range.upper);
    }
    if (api.passMip(get(), static_cast<int>(columnCount), static_cast<int>(program.rowLower.size()),
                    program.rowStarts.back(), kHighsMatrixFormatRowwise, kHighsObjSenseMinimize, 0,
                    program.costs.data(), lower.data(), upper.data(), program.rowLower.data(),
                    program.rowUpper.data(), program.rowStarts.data(), program.columns.data(),
                    program.coefficients.data(),
                    keepsIntegers ? program.isInteger.data() : nullptr) == kHighsStatusError)
      throw NotApplicable("the model's numbers are too far apart for the MIP solver",
                          "rescale its variables, or give them narrower bounds");
  }

  void *get() const { return handle.get(); }

  double info(const char *name) const {
    double value = 0;
    api.getDoubleInfo(get(), name, &value);
    return value;
  }

  std::optional<std::vector<double>> solution() const {
    HighsInt status = kHighsSolutionStatusNone;
    api.getIntInfo(get(), "primal_solution_status", &status);
    if (status != kHighsSolutionStatusFeasible)
      return std::nullopt;
    std::vector<double> columns(columnCount);
    api.getSolution(get(), columns.data(), nullptr, nullptr, nullptr);
    return columns;
  }

  const HighsLibrary &api = HighsLibrary::get();

private:
  size_t columnCount;
  std::unique_ptr<void, decltype(api.destroy)> handle{api.create(), api.destroy};
};

HighsEnding endingOf(HighsInt status) {
  if (status == kHighsModelStatusOptimal)
    return HighsEnding::Optimal;
  if (status == kHighsModelStatusInfeasible)
    return HighsEnding::Infeasible;
  if (status == kHighsModelStatusUnbounded || status == kHighsModelStatusUnboundedOrInfeasible)
    return HighsEnding::InfeasibleOrUnbounded;
  if (status == kHighsModelStatusTimeLimit || status == kHighsModelStatusSolutionLimit)
    return HighsEnding::AtLimit;
  return HighsEnding::Failed;
}

/// All that the solver's thread uses.
class Search {
public:
  Search(std::shared_ptr<const LinearProgram> program, HighsSettings settings)
      : program(std::move(program)), settings(std::move(settings)) {}

  void run() {
    const bool hasIntegers = std::ranges::count(program->isInteger, 1) > 0;
    const Solver solver(*program, program->bounds, hasIntegers);
    const HighsLibrary &api = solver.api;
    void *highs = solver.get();
    configure(solver);
    api.setDouble(highs, "mip_rel_gap", 0);
    api.setDouble(highs, "mip_abs_gap", settings.allowedGap);
    api.setDouble(highs, "mip_feasibility_tolerance", settings.tolerance);
    if (settings.nodeLimit)
      api.setInt(highs, "mip_max_nodes",
                 static_cast<int>(std::min<uint64_t>(*settings.nodeLimit, INT32_MAX)));
    if (hasIntegers && !settings.start.empty())
      api.setSolution(highs, settings.start.data(), nullptr, nullptr, nullptr);
    for (const HighsInt event : {kHighsCallbackMipImprovingSolution, kHighsCallbackMipInterrupt,
                                 kHighsCallbackCallbackMipUserSolution})
      api.startCallback(highs, event);

    api.run(highs);
    ending = endingOf(api.getModelStatus(highs));
    auto columns = solver.solution();
    const double objective = columns ? solver.info("objective_function_value") : HUGE_VAL;
    if (columns)
      post(hasIntegers ? polished(std::move(*columns)) : std::move(*columns));
    const std::lock_guard lock(mutex);
    if (hasIntegers && (ending == HighsEnding::Optimal || ending == HighsEnding::AtLimit))
      raiseBound(solver.info("mip_dual_bound"), objective);
    else if (columns && ending == HighsEnding::Optimal)
      raiseBound(objective, objective);
  }

  std::mutex mutex;
  HighsExchange exchange; ///< Under the mutex.
  std::atomic<bool> isAbandoned = false;
  HighsEnding ending = HighsEnding::Failed;

private:
  void configure(const Solver &solver) {
    const HighsLibrary &api = solver.api;
    api.setInt(solver.get(), "random_seed", static_cast<int>(settings.seed % INT32_MAX));
    api.setDouble(solver.get(), "time_limit", settings.seconds);
    api.setCallback(
        solver.get(),
        [](int event, const char *, const HighsCallbackDataOut *out, HighsCallbackDataIn *in,
           void *self) { static_cast<Search *>(self)->onEvent(event, *out, in); },
        this);
    api.startCallback(solver.get(), kHighsCallbackSimplexInterrupt);
    api.startCallback(solver.get(), kHighsCallbackIpmInterrupt);
  }

  void onEvent(int event, const HighsCallbackDataOut &out, HighsCallbackDataIn *in) {
    if (event == kHighsCallbackMipImprovingSolution)
      return post(polished({out.mip_solution, out.mip_solution + out.mip_solution_size}));
    const std::lock_guard lock(mutex);
    if (event == kHighsCallbackCallbackMipUserSolution) {
      if (const auto columns = std::exchange(exchange.suggestion, {}); !columns.empty())
        HighsLibrary::get().setCallbackSolution(in, static_cast<int>(columns.size()),
                                                columns.data());
      return;
    }
    if (event == kHighsCallbackMipInterrupt)
      raiseBound(out.mip_dual_bound, out.mip_primal_bound);
    in->user_interrupt = isAbandoned;
  }

  /// HiGHS's own bound forgets the nodes that it has pruned within the allowed gap.
  void raiseBound(double dual, double primal) {
    if (const double bound = std::min(dual, primal - settings.allowedGap); std::isfinite(bound))
      exchange.bound = std::max(exchange.bound, bound);
  }

  void post(std::vector<double> columns) {
    const std::lock_guard lock(mutex);
    exchange.solutions.push_back(std::move(columns));
  }

  /// A binary of 1e-7 times a big M lets a continuous column pass where 0 would not.
  std::vector<double> polished(std::vector<double> columns) {
    if (!settings.polishes || isAbandoned)
      return columns;
    std::vector<Interval> bounds = program->bounds;
    for (size_t column = 0; column < columns.size(); ++column)
      if (program->isInteger[column] != 0)
        bounds[column] = {std::round(columns[column]), std::round(columns[column])};
    // Destroying a solver ends its thread's pool of workers, which the search still needs.
    BackgroundTask([&] {
      const Solver solver(*program, bounds, false);
      configure(solver);
      solver.api.run(solver.get());
      if (auto better = solver.solution())
        columns = std::move(*better);
    }).wait();
    return columns;
  }

  std::shared_ptr<const LinearProgram> program;
  HighsSettings settings;
};

} // namespace

HighsEnding runHighs(std::shared_ptr<const LinearProgram> program, HighsSettings settings,
                     const std::function<void(HighsExchange &)> &exchange) {
  const auto search = std::make_shared<Search>(std::move(program), std::move(settings));
  const Polling::Function *outer = Polling::current();
  const Polling::Function attend = [&] {
    const Polling restored(outer);
    const std::lock_guard lock(search->mutex);
    exchange(search->exchange);
    Polling::poll();
  };
  try {
    const Polling polling(&attend);
    BackgroundTask([search] { search->run(); }).wait();
  } catch (...) {
    search->isAbandoned = true;
    throw;
  }
  exchange(search->exchange);
  return search->ending;
}

} // namespace qopt
