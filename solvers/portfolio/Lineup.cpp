#include "solvers/portfolio/Lineup.h"

#include "solvers/Exact.h"

#include <algorithm>

namespace qopt::portfolio {
namespace {

/// An exact search of this much work goes first, since nothing else could end sooner.
constexpr double quickWork = 2e7;
/// Beyond these sizes, a tree search never gets far.
constexpr size_t mostForCliqueCovers = 4000;
constexpr size_t mostForOpeningTree = 40;
constexpr size_t mostProductsForMip = 20'000;
/// What one MIP solver may need, for each term of the model and for its tree.
constexpr double mipBytesPerTerm = 2000;
constexpr double mipBytesForTree = 5e8;

class Lineup {
public:
  Lineup(const Structure &structure, Incumbent &incumbent, const Options &options,
         const std::function<void(const Diagnostic &)> &onMipRefusal)
      : structure(structure), incumbent(incumbent), model(incumbent.model), options(options),
        onMipRefusal(onMipRefusal) {}

  Schedule build() && {
    if (options.members == Members::Mip || !model.isDiscrete()) {
      addMip(1, options.threads);
    } else if (options.members == Members::LocalSearch) {
      addSearches(localSearches(incumbent, 1));
    } else {
      addLattice();
      if (structure.spins)
        addGroundState(*structure.spins);
      if (structure.isSidelobes())
        addTask(sidelobeTask(*structure.spins, incumbent, options.target), options.threads);
      else if (structure.independentSet)
        addForIndependentSets(*structure.independentSet);
      else if (structure.spins)
        addForSpins(*structure.spins);
      else
        addForConstraints();
    }
    return std::move(schedule);
  }

private:
  void addSearches(std::vector<SearchKind> kinds) {
    std::ranges::move(kinds, std::back_inserter(schedule.searches));
  }
  void addTask(const Task &task, unsigned copies = 1) {
    schedule.tasks.insert(schedule.tasks.end(), std::max(copies, 1U), task);
  }

  /// Copies differ in their seeds, and share their points.
  void addMip(double share, unsigned copies = 1) {
    const double bytes =
        mipBytesForTree + mipBytesPerTerm * static_cast<double>(termCountOf(model));
    addTask(mipTask(incumbent, options, share, onMipRefusal),
            static_cast<unsigned>(std::min<double>(copies, options.memoryBytes / bytes)));
  }

  void addLattice() {
    if (structure.equalities)
      addTask(latticeTask(*structure.equalities, incumbent), options.threads - 1);
  }

  void addGroundState(const SpinForm &form) {
    const bool isQuick = std::exp2(form.cost.size) <= quickWork;
    const double mostWork = options.work.value_or(0.4e9 * options.seconds);
    (isQuick ? schedule.openers : schedule.tasks)
        .push_back(groundStateTask(form, incumbent, std::max(mostWork, 4 * quickWork),
                                   options.memoryBytes / 2));
  }

  void addForSpins(const SpinForm &form) {
    addSearches(spinSearches(form, incumbent));
    // Its relaxation is weak here, so it gets little time, and none in a brief search.
    if (!options.work && model.objective.terms().size() <= mostProductsForMip)
      addMip(0.1);
  }

  void addForIndependentSets(const heuristics::IndependentSetProblem &problem) {
    schedule.searches.push_back(independentSetSearch(problem, incumbent, 6));
    addSearches(localSearches(incumbent, 0.5));
    size_t ends = 0;
    for (const std::vector<uint32_t> &neighbours : problem.neighbours)
      ends += neighbours.size();
    const size_t vertices = problem.neighbours.size();
    const bool isSparse = vertices > 150 && ends < 8 * vertices;
    if (isSparse)
      addMip(0.4);
    if (vertices <= mostForCliqueCovers)
      (vertices <= mostForOpeningTree ? schedule.openers : schedule.tasks)
          .push_back(cliqueCoverTask(problem, incumbent));
    if (!isSparse && !options.work)
      addMip(0.15);
  }

  void addForConstraints() {
    addSearches(localSearches(incumbent, 1));
    if (model.variables.size() <= mostForOpeningTree)
      schedule.openers.emplace_back(branchAndBoundTask(incumbent)).mostWork = quickWork;
    const bool isLinear = model.objective.degree() <= 1 &&
                          std::ranges::all_of(model.constraints, [](const Constraint &row) {
                            return row.difference.degree() <= 1;
                          });
    const bool isSmall = model.objective.terms().size() <= mostProductsForMip / 10;
    addMip(isLinear ? 0.6 : isSmall ? 0.3 : 0.1, isLinear ? options.threads / 2 : 1);
    if (model.variables.size() <= mostBranchedVariables)
      schedule.fallback = branchAndBoundTask(incumbent);
  }

  const Structure &structure;
  Incumbent &incumbent;
  const Model &model;
  const Options &options;
  const std::function<void(const Diagnostic &)> &onMipRefusal;
  Schedule schedule;
};

} // namespace

Structure::Structure(const Model &model) {
  if (!model.isDiscrete())
    return;
  spins = SpinForm::of(model);
  independentSet = heuristics::IndependentSetProblem::recognise(model);
  equalities = DenseEqualities::recognise(model);
}

Schedule lineUp(const Structure &structure, Incumbent &incumbent, const Options &options,
                const std::function<void(const Diagnostic &)> &onMipRefusal) {
  return Lineup(structure, incumbent, options, onMipRefusal).build();
}

} // namespace qopt::portfolio
