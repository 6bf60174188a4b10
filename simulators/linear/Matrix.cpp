#include "simulators/linear/Matrix.h"

#include "core/Diagnostic.h"
#include "core/Polling.h"

#include <Eigen/Eigenvalues>
#include <Eigen/QR>

#include <future>
#include <thread>

namespace qopt::linear {
namespace {

template <typename Number>
using Dense = Eigen::Matrix<Number, Eigen::Dynamic, Eigen::Dynamic>;

template <typename Number>
Dense<Number> toDense(const Matrix<Number> &matrix) {
  return Dense<Number>::Map(matrix.values.data(), matrix.rows, matrix.columns);
}

template <typename Number>
Matrix<Number> fromDense(const Dense<Number> &dense) {
  Matrix<Number> matrix(dense.rows(), dense.cols());
  std::copy_n(dense.data(), dense.size(), matrix.values.begin());
  return matrix;
}

/// Eigen cannot be stopped, and takes seconds on a large matrix. So that goes to a thread of its
/// own, which a cancelled run leaves to finish.
template <typename Number, typename Decompose>
auto cancellably(const Matrix<Number> &matrix, Decompose decompose) {
  constexpr size_t mostQuickWork = size_t{256} * 256 * 256;
  if (matrix.values.size() * std::min(matrix.rows, matrix.columns) <= mostQuickWork)
    return decompose(toDense(matrix));
  std::packaged_task<std::invoke_result_t<Decompose, Dense<Number>>()> task(
      [dense = toDense(matrix), decompose] { return decompose(dense); });
  auto result = task.get_future();
  std::thread(std::move(task)).detach();
  while (result.wait_for(std::chrono::milliseconds(20)) != std::future_status::ready)
    Polling::poll();
  return result.get();
}

} // namespace

template <typename Number>
Matrix<Number> Matrix<Number>::identity(size_t size) {
  Matrix matrix(size, size);
  for (size_t index = 0; index < size; ++index)
    matrix(index, index) = 1;
  return matrix;
}

template <typename Number>
Matrix<Number> Matrix<Number>::adjoint() const {
  Matrix result(columns, rows);
  for (size_t column = 0; column < columns; ++column)
    for (size_t row = 0; row < rows; ++row)
      result.values[row * columns + column] = Eigen::numext::conj((*this)(row, column));
  return result;
}

template <typename Number>
Matrix<Number> Matrix<Number>::operator*(const Matrix &other) const {
  Matrix result(rows, other.values.size() / columns);
  multiply(values.data(), {other.values.data(), 1, columns}, result.values.data(), rows, columns,
           result.columns);
  return result;
}

template <typename Number>
Matrix<Number> Matrix<Number>::timesAdjoint(const Matrix &other) const {
  Matrix result(rows, other.values.size() / columns);
  std::vector<Number> conjugate = other.values;
  for (Number &value : conjugate)
    value = Eigen::numext::conj(value);
  multiply(values.data(), {conjugate.data(), result.columns, 1}, result.values.data(), rows,
           columns, result.columns);
  return result;
}

template <typename Number>
void Matrix<Number>::normalise() {
  Eigen::Vector<Number, Eigen::Dynamic>::Map(values.data(), values.size()).normalize();
}

template <typename Number>
std::pair<Matrix<Number>, Matrix<Number>> Matrix<Number>::factorised() const {
  return cancellably(*this, [](const Dense<Number> &dense) {
    const Eigen::Index rank = std::min(dense.rows(), dense.cols());
    const Eigen::HouseholderQR<Dense<Number>> factors(dense);
    return std::pair(
        fromDense<Number>(factors.householderQ() * Dense<Number>::Identity(dense.rows(), rank)),
        fromDense<Number>(
            factors.matrixQR().topRows(rank).template triangularView<Eigen::Upper>()));
  });
}

template <typename Number>
std::vector<double> Matrix<Number>::eigenvalues(Matrix *vectors) const {
  const int wanted = vectors ? Eigen::ComputeEigenvectors : Eigen::EigenvaluesOnly;
  const auto solver = cancellably(*this, [wanted](const Dense<Number> &dense) {
    return Eigen::SelfAdjointEigenSolver<Dense<Number>>(dense, wanted);
  });
  if (solver.info() != Eigen::Success)
    throw Error("the Schmidt values of this state do not converge", "use another --simulator");
  if (vectors)
    *vectors = fromDense<Number>(solver.eigenvectors().rowwise().reverse());
  std::vector<double> weights;
  for (const double weight : solver.eigenvalues().reverse())
    weights.push_back(std::max(weight, 0.0));
  return weights;
}

double entropyOf(std::span<const double> weights) {
  double bits = 0;
  for (const double weight : weights)
    bits -= weight > 0 ? weight * std::log2(weight) : 0;
  return std::max(bits, 0.0);
}

template struct Matrix<double>;
template struct Matrix<Complex>;

} // namespace qopt::linear
