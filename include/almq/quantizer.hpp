#pragma once

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include <almq/codec/codebook.hpp>
#include <almq/levels.hpp>
#include <almq/solver/auto.hpp>

namespace almq {

/// K levels for `source` under a rule, designed on construction. An immutable value that owns its
/// source; const calls are safe from any thread.
template <Rule R, Source S, SolverFor<R, S> Solver = Auto>
class [[ALMQ_EIGEN_ABI]] Quantizer {
 public:
  template <std::integral Count>
  Quantizer(S source, Count count, const Options& options = {})
      : source_(std::move(source)), pinned_(options.pinned), start_(options.start) {
    const std::size_t asked = detail::checked_count(count);
    const Solution solution = Solver::solve(R{}, source_, asked, options);
    const std::vector<double>& levels = solution.levels;
    if (levels.empty() || levels.size() > asked) {
      detail::reject("the solver returned ", levels.size(), " levels for K = ", asked);
    }
    detail::require_ascending("the solver's levels", levels);
    levels_ = detail::SharedVector(levels);
    thresholds_ = detail::SharedVector(detail::thresholds_of<double>(R::mapping, levels));
    report_ = solution.report;
    distortion_ = solution.distortion ? *solution.distortion
                                      : detail::tally_of(source_, R::mapping, levels).distortion;
  }

  [[nodiscard]] const S& source() const& { return source_; }
  /// K, or fewer if the source is data with fewer distinct values.
  [[nodiscard]] std::size_t size() const { return static_cast<std::size_t>(levels_->size()); }
  /// Strictly ascending.
  [[nodiscard]] const Eigen::VectorXd& levels() const& { return *levels_; }
  [[nodiscard]] const Eigen::VectorXd& thresholds() const& { return *thresholds_; }
  /// The mean squared error under the true density, or on the data.
  [[nodiscard]] double distortion() const { return distortion_; }
  [[nodiscard]] const Report& report() const& { return report_; }

  // A temporary gives copies, which outlive it in a range-for.
  [[nodiscard]] S source() const&& { return source_; }
  [[nodiscard]] Eigen::VectorXd levels() const&& { return *levels_; }
  [[nodiscard]] Eigen::VectorXd thresholds() const&& { return *thresholds_; }
  [[nodiscard]] Report report() const&& { return report_; }

  [[nodiscard]] Score score() const {
    const bool optimal = pinned_.empty() && (report_.guarantee == Guarantee::global_optimum ||
                                             report_.guarantee == Guarantee::grid_optimum);
    detail::Tally tally = detail::tally_of(source_, R::mapping, span());
    tally.distortion = distortion_;  // the same to rounding; one design should give one figure
    return detail::score_of(std::move(tally),
                            optimal ? distortion_ : detail::least_distortion<R>(source_, size()));
  }

  template <std::floating_point Real>
  [[nodiscard]] Codebook<Real> codebook() const {
    return Codebook<Real>(span(), R::mapping);
  }

  /// The matrices of one more sweep from these levels.
  [[nodiscard]] UpdateMatrices update_matrices() const { return detail::matrices_of(transition()); }

  /// The sweep matrix's largest eigenvalue below 1: the rate that the paper predicts.
  [[nodiscard]] double second_eigenvalue() const {
    return detail::second_eigenvalue_of(transition());
  }

  /// The factor by which a sweep really shrinks the error here: the spectral radius of its
  /// Jacobian. It differs from the second eigenvalue because the matrix moves with the levels.
  [[nodiscard]] double convergence_rate() const {
    return with_stepper(as_vector(), [](auto& stepper) { return stepper.rate(); });
  }

  /// The product of the first `sweeps` sweep matrices from the start, the latest on the left.
  [[nodiscard]] Eigen::MatrixXd running_product(std::int64_t sweeps) const {
    if (sweeps < 0) detail::reject("sweeps = ", sweeps, ": it must be 0 or more");
    if (size() > max_product_levels) {
      detail::reject("K = ", size(), ": the running product is dense, and limited to ",
                     max_product_levels, " levels");
    }
    return with_stepper(start_, [&](auto& stepper) {
      const auto rows = static_cast<Eigen::Index>(stepper.size());
      Eigen::MatrixXd product = Eigen::MatrixXd::Identity(rows, rows);
      for (std::int64_t i = 0; i < sweeps; ++i)
        product = detail::matrices_of(stepper.step()).sweep * product;
      return product;
    });
  }

  /// What the running product tends to as the sweeps reach these levels.
  [[nodiscard]] Eigen::SparseMatrix<double> limit_matrix() const {
    return detail::limit_of(chain());
  }

 private:
  [[nodiscard]] std::span<const double> span() const { return {levels_->data(), size()}; }
  [[nodiscard]] std::vector<double> as_vector() const { return {span().begin(), span().end()}; }

  [[nodiscard]] detail::Chain chain() const {
    detail::require_bounded(source_.support(), "the update matrices need");
    return detail::Chain::of(R::mapping, source_.support(), span(),
                             detail::checked_options({.pinned = pinned_}, size()).pinned);
  }

  template <class Use>
  auto with_stepper(std::vector<double> from, const Use& use) const {
    if (report_.stop == Stop::exact) {
      detail::reject(
          "an exact design from data makes no sweeps, so it has no rate or running product");
    }
    const auto& density = detail::density_of(source_);
    detail::Stepper<R> stepper(detail::DensityView(density), size(), std::move(from), pinned_);
    return use(stepper);
  }

  [[nodiscard]] detail::Transition transition() const {
    const detail::Chain here = chain();
    if (report_.stop == Stop::exact) return {here, here.points};  // an optimum stays where it is
    return with_stepper(as_vector(), [](auto& stepper) { return stepper.step(); });
  }

  S source_;
  std::vector<double> pinned_, start_;
  detail::SharedVector levels_, thresholds_;
  double distortion_ = 0;
  Report report_;
};

/// The same, deducing the source's type. With the result's type spelt out, Clang would not name the
/// concept that a source fails.
template <Rule R, class Solver = Auto, Source S, std::integral Count>
  requires SolverFor<Solver, R, S>
auto design(S source, Count count, const Options& options = {}) {
  return Quantizer<R, S, Solver>{std::move(source), count, options};
}

}  // namespace almq
