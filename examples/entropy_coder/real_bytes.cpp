// A million values at 2 bits each: designed for that entropy, compressed with the rANS coder of
// htscodecs, and restored.
#include <htscodecs/rANS_static4x16.h>

#include <almq/almq.hpp>
#include <cstdio>
#include <random>

int main() {
  constexpr unsigned count = 1'000'000;
  std::mt19937 random{1};
  std::normal_distribution<float> normal;
  const Eigen::VectorXf values =
      Eigen::VectorXf::NullaryExpr(count, [&] { return normal(random); });

  // The coder takes bytes, so 256 is the cap on the number of levels.
  const auto design = almq::design(almq::EntropyConstrained{2}, almq::NormalDensity{0, 1}, 256);
  const auto book = design.codebook<float>();
  std::vector<std::uint8_t> codes(count);
  book.encode(values, codes);

  constexpr int order = 0;  // Each code is compressed without regard to the one before.
  unsigned size = rans_compress_bound_4x16(count, order);
  std::vector<std::uint8_t> bytes(size);
  std::vector<std::uint8_t> codes_again(count);
  unsigned count_again = count;
  if (rans_compress_to_4x16(codes.data(), count, bytes.data(), &size, order) == nullptr ||
      rans_uncompress_to_4x16(bytes.data(), size, codes_again.data(), &count_again) == nullptr ||
      codes_again != codes) {
    std::fputs("the codes did not come back\n", stderr);
    return 1;
  }

  Eigen::VectorXf restored(count);
  book.decode(codes_again, restored);
  std::printf("%zu levels, %u bytes, %.4f bits per value\nerror %.4f, designed %.6f\n", book.size(),
              size, 8.0 * size / count, (restored - values).cast<double>().squaredNorm() / count,
              design.distortion());
}
