// Charts as SVG.
#pragma once

#include <span>
#include <string>
#include <string_view>

#include "plot/chart.hpp"

namespace plot {

/// Any bytes as XML text or as an attribute's value.
std::string escape(std::string_view text);

/// The charts one above another. The picture brings its own background, light or dark as the reader
/// prefers, so it is legible on any page.
std::string svg(std::span<const Chart> charts);

}  // namespace plot
