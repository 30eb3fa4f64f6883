#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include <almq/core/mapping.hpp>
#include <almq/data/samples.hpp>
#include <almq/data/sketch.hpp>
#include <almq/data/summary.hpp>
#include <almq/detail/partition/partition.hpp>

namespace almq::detail {

/// The levels with the least squared error on Samples, or on the buckets of a Sketch.
template <DataSource Source>
std::vector<double> design_from_data(const Source& source, Mapping mapping, std::size_t count,
                                     std::span<const double> pins) {
  const DataSummary& data = summary_of(source);
  return optimal_levels(mapping, data.atoms(mapping), count, pins);
}

}  // namespace almq::detail
