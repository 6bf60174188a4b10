#include "solvers/heuristics/Heuristics.h"
#include "solvers/portfolio/Members.h"
#include "solvers/portfolio/local/LocalSearch.h"

namespace qopt::portfolio {
namespace {

/// A heuristic on bits, whose states stand for points of the model.
class BitSearcher final : public Searcher {
public:
  using Decoder = std::function<std::vector<int64_t>(std::span<const uint64_t>)>;

  BitSearcher(std::string_view name, std::unique_ptr<heuristics::Search> search, Decoder decode,
              Incumbent &incumbent)
      : name(name), search(std::move(search)), decode(std::move(decode)), incumbent(incumbent) {}

  double run(uint64_t work) override {
    if (search->run(work))
      cost = incumbent.offer(decode(search->best()), name);
    if (const double bound = search->lowerBound(); std::isfinite(bound))
      incumbent.raiseBound(bound, name);
    return cost;
  }
  bool isFinished() const override { return search->isFinished(); }

private:
  std::string_view name;
  std::unique_ptr<heuristics::Search> search;
  Decoder decode;
  Incumbent &incumbent;
  double cost = HUGE_VAL;
};

} // namespace

size_t termCountOf(const Model &model) {
  size_t count = model.objective.terms().size();
  for (const Constraint &constraint : model.constraints)
    count += constraint.difference.terms().size();
  return count;
}

std::vector<SearchKind> localSearches(Incumbent &incumbent, double weight) {
  const auto model = std::make_shared<const IndexedModel>(incumbent.model);
  const auto bytes = 64 * static_cast<double>(model->columns.size() + model->rows.size());
  std::vector<SearchKind> kinds;
  for (const auto start : {searchByWeighting, annealWithChains})
    kinds.push_back(
        {[=, &incumbent](uint64_t seed) { return start(*model, incumbent, seed); }, weight, bytes});
  return kinds;
}

std::vector<SearchKind> spinSearches(const SpinForm &form, Incumbent &incumbent) {
  const auto landscape = std::make_shared<const Landscape>(form.cost);
  std::vector<SearchKind> kinds;
  for (const heuristics::Heuristic *heuristic : heuristics::allHeuristics()) {
    if (heuristic->needsQuadratic && form.cost.degree() > 2)
      continue;
    const auto start = [=, &form, &incumbent](uint64_t seed) {
      return std::make_unique<BitSearcher>(heuristic->name, heuristic->start(*landscape, seed),
                                           std::bind_front(&SpinForm::valuesOf, &form), incumbent);
    };
    kinds.push_back({.start = start,
                     .bytes = heuristic->bytes(*landscape),
                     .isWorthCopying = heuristic->name != "goemans_williamson"});
  }
  return kinds;
}

SearchKind independentSetSearch(const heuristics::IndependentSetProblem &problem,
                                Incumbent &incumbent, double weight) {
  const auto start = [&](uint64_t seed) {
    return std::make_unique<BitSearcher>(
        "independent_set_search", heuristics::searchIndependentSets(problem, seed),
        std::bind_front(&heuristics::IndependentSetProblem::valuesOf, &problem), incumbent);
  };
  return {start, weight, problem.searchBytes()};
}

} // namespace qopt::portfolio
