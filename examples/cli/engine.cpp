#include "cli/engine.hpp"

#include <algorithm>
#include <tuple>

#include <almq/almq.hpp>

#include "cli/values.hpp"
#include "io/failure.hpp"
#include "io/unicode.hpp"

namespace cli {
namespace {

using Rules = std::tuple<almq::Alm, almq::LloydMax, almq::Aeq, almq::Envelope, almq::LowerEnvelope>;

template <std::invocable<almq::Alm> Use>
void for_each_rule(const Use& use) {
  std::apply([&](auto... rule) { (use(rule), ...); }, Rules{});
}

/// Calls `use` with the rule of this name.
template <std::invocable<almq::Alm> Use>
auto with_rule(std::string_view name, const Use& use) {
  std::optional<std::invoke_result_t<Use, almq::Alm>> result;
  for_each_rule([&](auto rule) {
    if (name == rule.name) result = use(rule);
  });
  if (!result)
    io::reject("the rule ", io::excerpt(name), " is not one of ", joined(rule_names(), ", "));
  return *std::move(result);
}

Scored scored_of(const Source& source, std::string_view rule, std::span<const double> levels,
                 almq::Score score) {
  const almq::Mapping mapping = mapping_of(rule);
  return {std::move(score),
          std::string{rule},
          mapping,
          source.description,
          {levels.begin(), levels.end()},
          almq::detail::thresholds_of(mapping, levels)};
}

Matrix matrix_of(const char* name, const Eigen::SparseMatrix<double>& by_column) {
  using ByRow = Eigen::SparseMatrix<double, Eigen::RowMajor>;
  const ByRow by_row = by_column;
  Matrix matrix{name, {}};
  for (Eigen::Index row = 0; row < by_row.rows(); ++row) {
    for (ByRow::InnerIterator entry(by_row, row); entry; ++entry) {
      matrix.entries.push_back(
          {static_cast<std::size_t>(row), static_cast<std::size_t>(entry.col()), entry.value()});
    }
  }
  return matrix;
}

Matrices matrices_of(const almq::UpdateMatrices& p, double second_eigenvalue,
                     std::optional<double> rate) {
  return {static_cast<std::size_t>(p.sweep.rows()),
          {matrix_of("odd", p.odd), matrix_of("even", p.even), matrix_of("sweep", p.sweep)},
          second_eigenvalue,
          rate};
}

template <almq::Rule R, almq::Source S, almq::SolverFor<R, S> Solver>
Design design_of(const Source& source, const almq::Quantizer<R, S, Solver>& found,
                 const DesignArguments& arguments) {
  Design design{scored_of(source, R::name, {found.levels().data(), found.size()}, found.score()),
                arguments.solver,
                arguments.pins,
                found.report(),
                {}};
  std::ranges::sort(design.pins);
  if (arguments.matrices) {
    const almq::UpdateMatrices matrices = found.update_matrices();
    const bool sweeps = found.report().stop != almq::Stop::exact;
    design.matrices = matrices_of(matrices, found.second_eigenvalue(),
                                  sweeps ? std::optional{found.convergence_rate()} : std::nullopt);
  }
  return design;
}

}  // namespace

std::vector<std::string> rule_names() {
  std::vector<std::string> names;
  for_each_rule([&](auto rule) { names.emplace_back(rule.name); });
  return names;
}

almq::Mapping mapping_of(std::string_view rule) {
  return with_rule(rule, [](auto found) { return found.mapping; });
}

Design design(const Source& source, std::string_view rule, const DesignArguments& arguments) {
  const almq::Options options{.pinned = arguments.pins,
                              .tolerance = arguments.tolerance,
                              .max_iterations = arguments.max_iterations};
  return with_rule(rule, [&]<almq::Rule R>(R) {
    const auto from = [&](const auto& content) {
      return arguments.solver == "abeo"
                 ? design_of(source,
                             almq::design<R, almq::Abeo>(*content, arguments.levels, options),
                             arguments)
                 : design_of(source, almq::design<R>(*content, arguments.levels, options),
                             arguments);
    };
    return std::visit(from, source.content);
  });
}

Scored score(const Source& source, std::string_view rule, const std::vector<double>& levels) {
  return scored_of(source, rule, levels, with_rule(rule, [&]<almq::Rule R>(R) {
                     return std::visit(
                         [&](const auto& content) { return almq::score<R>(*content, levels); },
                         source.content);
                   }));
}

}  // namespace cli
