#include <almq/almq.hpp>
#include <iostream>

int main() {
  const almq::BetaDensity density{2, 4};

  const almq::Quantizer<almq::Alm, almq::BetaDensity> alm{density, 8};  // the paper's rule
  std::cout << "ALM levels: " << alm.levels().transpose() << '\n';
  std::cout << "distortion: " << alm.distortion() << '\n';

  const auto best = almq::design<almq::LloydMax>(density, 8);  // the exact optimum
  std::cout << "optimum:    " << best.distortion() << '\n';

  const almq::Codebook<float> book = best.codebook<float>();
  std::cout << "0.3 becomes " << book.quantize(0.3F) << '\n';
}
