// Two bits that never understate a signal's strength, so that a protection zone drawn from the
// codes is never too small.
#include <almq/almq.hpp>
#include <iostream>
#include <vector>

int main() {
  const std::vector<double> readings{-97.5, -96, -95.2, -94.8, -88.1, -87.4,
                                     -86.9, -85, -74.3, -72.8, -71.6, -60.2};  // dBm
  // Pinning the receiver's ceiling covers later readings that are stronger than any so far.
  const auto bound = almq::design<almq::Envelope>(almq::Samples{readings}, 4, {.pinned = {-50}});
  const almq::Codebook<float> book = bound.codebook<float>();

  for (const double reading : {-95.0, -80.0, -55.0}) {
    std::cout << reading << " dBm is at most " << book.quantize(reading) << '\n';
  }
  try {
    std::cout << book.quantize(-40) << '\n';
  } catch (const almq::InputError& error) {
    std::cout << "refused: " << error.what() << '\n';
  }
}
