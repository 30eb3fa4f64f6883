#include <almq/almq.hpp>
#include <cstdio>
#include <random>

void report(const char* name, const almq::BlockCodec& codec, const Eigen::MatrixXf& weights,
            bool search) {
  std::vector<std::uint8_t> bytes(codec.encoded_size(weights.size()));
  Eigen::MatrixXf restored(weights.rows(), weights.cols());
  codec.encode(weights, bytes, {.search = search});
  codec.decode(bytes, restored);
  std::printf("%s: %.2f bits per value, relative error %.4f\n", name, codec.bits_per_value(),
              (restored - weights).squaredNorm() / weights.squaredNorm());
}

int main() {
  std::mt19937 random{1};
  std::normal_distribution<float> normal{0, 0.02F};
  const Eigen::MatrixXf weights =
      Eigen::MatrixXf::NullaryExpr(1024, 512, [&] { return normal(random); });

  report("NF4", almq::BlockCodec::nf4(), weights, false);
  report("NF4 with searched scales", almq::BlockCodec::nf4(), weights, true);
  const auto fitted = almq::design_blocks(weights, 16, {.size = 16, .scale = almq::Scale::log8});
  report("Fitted levels", fitted, weights, true);
}
