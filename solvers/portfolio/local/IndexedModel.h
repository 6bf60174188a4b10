#pragma once

#include "core/Model.h"

namespace qopt::portfolio {

/// A discrete model, arranged so that a change of one variable takes only that variable's terms.
struct IndexedModel {
  /// A term of a polynomial as one of its variables sees it.
  struct Product {
    double coefficient = 0;
    unsigned power = 1;
    boost::container::small_vector<uint32_t, 3> others; ///< A power repeats its variable.
  };
  /// What one variable contributes to one polynomial.
  struct Entry {
    uint32_t row = 0;
    uint32_t variable = 0;
    double linear = 0;
    uint32_t firstProduct = 0;
    uint32_t productCount = 0;
  };
  struct Coupling {
    uint32_t variable = 0;
    double weight = 0;
  };
  struct Column {
    int64_t lower = 0;
    int64_t upper = 0;
    int64_t stride = 1;              ///< 2 for a spin.
    Entry cost;                      ///< Without the couplings.
    std::vector<Coupling> couplings; ///< The cost's products of two variables, ascending.
    std::vector<Entry> entries;
  };
  /// It holds where its activity is at most 0, or exactly 0 for an equality.
  struct Row {
    /// In typical coefficients. The constant makes the least excess count.
    double violation(double activity) const {
      const double excess = isEquality && activity < 0 ? -activity : activity;
      return excess > tolerance ? 0.5 + excess * inverseUnit : 0;
    }

    std::vector<Entry> entries;
    double inverseUnit = 1;
    double tolerance = 0;
    bool isEquality = false;
  };

  explicit IndexedModel(const Model &model);

  /// How much the entry's polynomial rises when `step` is added to its variable.
  double rise(const Entry &entry, std::span<const int64_t> values, int64_t step) const {
    return entry.linear * static_cast<double>(step) +
           (entry.productCount > 0 ? riseOfProducts(entry, values, step) : 0);
  }
  double couplingOf(uint32_t first, uint32_t second) const;

  const Model &model;
  std::vector<Column> columns;
  std::vector<Row> rows;
  std::vector<uint32_t> movable; ///< The variables with more than one value.
  double costUnit = 0;           ///< The mean size of the cost's coefficients.
  size_t termCount = 0;

private:
  double riseOfProducts(const Entry &entry, std::span<const int64_t> values, int64_t step) const;
  std::vector<Entry> entriesOf(std::span<const Term> terms, double sign);
  void addCost();
  void addRow(const Constraint &constraint);

  std::vector<Product> products;
};

} // namespace qopt::portfolio
