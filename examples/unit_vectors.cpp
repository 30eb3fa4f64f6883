// Four bits for each coordinate of a random unit vector, as vector search stores its embeddings
// after a random rotation.
#include <almq/almq.hpp>
#include <cstdint>
#include <iostream>
#include <random>
#include <vector>

int main() {
  constexpr int dimensions = 1024;
  constexpr int bits = 4;
  const auto best = almq::design<almq::LloydMax>(almq::SphereDensity{dimensions}, 1 << bits);
  const almq::Codebook<float> book = best.codebook<float>();

  std::mt19937 random{1};
  std::normal_distribution<float> normal;
  Eigen::VectorXf original(dimensions);
  for (float& x : original) x = normal(random);
  original.normalize();

  std::vector<std::uint8_t> packed(almq::packed_size(dimensions, bits));
  book.encode_packed(original, bits, packed);
  Eigen::VectorXf restored(dimensions);
  book.decode_packed(packed, bits, restored);

  std::cout << "bytes: " << packed.size() << '\n';
  std::cout << "squared error: " << (restored - original).squaredNorm() << '\n';
  std::cout << "expected: " << dimensions * best.distortion() << '\n';
}
