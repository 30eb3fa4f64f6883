// The node as a whole program for a microcontroller, from which its code size is measured.
#include <bit>

#include "node.hpp"

namespace {

// These stand for a board's converter and radio.
volatile float converter = 0.5F;
volatile int radio = 0;

}  // namespace

int main() {
  sensor::Node node;
  for (;;) {
    for (int i = 0; i < 1000; ++i) {
      const std::optional<std::size_t> code = node.report(converter);
      radio = code ? static_cast<int>(*code) : -1;
    }
    // The receiver needs the new levels to read the codes that follow.
    radio = static_cast<int>(node.redesign().status);
    for (const float level : node.levels()) radio = std::bit_cast<int>(level);
  }
}
