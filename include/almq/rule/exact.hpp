// The rules whose global optimum almq finds by a finite method on data.
#pragma once

#include <concepts>
#include <vector>

#include <almq/rule/envelope.hpp>
#include <almq/rule/least_absolute.hpp>
#include <almq/rule/least_shortfall.hpp>
#include <almq/rule/least_waste.hpp>
#include <almq/rule/lloyd_max.hpp>
#include <almq/rule/lower_envelope.hpp>
#include <almq/rule/stochastic.hpp>

namespace almq {

/// An integral rule that also says what is known of its loss, and gives the best levels for
/// weighted points. The best levels for a grid then lead Newton's method to a density's optimum.
template <class R>
concept ExactRule = IntegralRule<R> && std::same_as<typename R::ExactFor, R> &&
                    requires(const detail::DataSummary& data, const detail::LevelRequest& request) {
                      { R::traits } -> std::convertible_to<detail::LossTraits>;
                      { R::optimum(data, request) } -> std::same_as<std::vector<double>>;
                    };

}  // namespace almq
