// The experiments of the paper's section "Simulation Results".
#pragma once

#include <string>
#include <vector>

#include "plot/chart.hpp"

namespace figures {

struct Figure {
  /// Of its two files, without the ending.
  std::string name;
  plot::Chart chart;
};

/// Every figure but (d). They are the same on every run.
std::vector<Figure> computed();

/// Figure (d), which is measured on this machine.
Figure timed();

}  // namespace figures
