#pragma once

#include <almq/rule/chord.hpp>
#include <almq/rule/integral.hpp>

namespace almq {

/// What one level must satisfy, given its neighbours.
template <class R>
concept Rule = std::default_initializable<R> && (ChordRule<R> || IntegralRule<R>);

}  // namespace almq
