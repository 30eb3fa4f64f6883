// The search for scales, against an exact one.
#include <array>

#include "blocks/coding.hpp"
#include "blocks/exact_scales.hpp"
#include "support/catch.hpp"

using namespace almq;

namespace {

enum class Data {
  normal,
  heavy_tails,
  outliers,
  positive,
  uniform,
  some_constant,
  weighted,
  pruned,
  on_a_grid,
  spikes,
  some_tiny
};

struct Trial {
  Floats values;
  Floats weights;

  Trial(Data kind, std::size_t size, float magnitude)
      : values(normal_floats(8192, size)), weights(values.size(), 1) {
    std::mt19937_64 random(static_cast<unsigned>(kind));
    std::student_t_distribution<float> heavy(3);
    std::lognormal_distribution<float> importance(0, 1.5);
    for (std::size_t i = 0; i < values.size(); ++i) {
      if (kind == Data::heavy_tails) values[i] = heavy(random);
      if (kind == Data::outliers && random() % 100 == 0) values[i] *= 30;
      if (kind == Data::positive) values[i] = std::abs(values[i]) + 1;
      if (kind == Data::uniform) values[i] = std::erf(values[i] / std::sqrt(2.0F));
      if (kind == Data::some_constant && i / size % 2 == 0) values[i] = values[i / size * size];
      if (kind == Data::pruned && random() % 10 != 0) values[i] = 0;
      if (kind == Data::on_a_grid) values[i] = std::round(2 * values[i]) + 0.01F * heavy(random);
      if (kind == Data::spikes && random() % 16 == 0) values[i] *= 100;
      if (kind == Data::some_tiny && i / size % 8 != 0) values[i] *= 1e-12F;
      if (kind == Data::weighted) weights[i] = random() % 8 == 0 ? 0 : importance(random);
    }
    for (float& value : values) value *= magnitude;
  }
};

double nearest_half(double scale) {
  const int exponent = std::max(std::ilogb(scale), -14) - 10;
  return std::ldexp(std::nearbyint(std::ldexp(scale, -exponent)), exponent);
}

/// Every scale of a one-byte type, as the manual defines them.
std::vector<double> stored_scales(Scale type, const Bytes& bytes) {
  std::vector<double> scales;
  if (type == Scale::power_of_two) {
    for (int e = 0; e < 255; ++e) scales.push_back(std::ldexp(1, e - 127));
  } else if (type == Scale::log8) {
    std::array<float, 2> steps{};
    std::memcpy(steps.data(), &bytes[bytes.size() - 8], 8);
    scales.push_back(0);
    for (int below = 0; below < 127; ++below) {
      for (const double sign : {1, -1})
        scales.push_back(sign * steps[0] * std::pow(double{steps[1]}, below));
    }
  }
  return scales;
}

void check_search(const BlockCodec& codec, Data kind, float magnitude = 1) {
  const auto [size, type, layout] = codec.format();
  CAPTURE(codec.codebook().levels().front(), size, type, kind, magnitude);
  const auto [values, weights] = Trial(kind, size, magnitude);
  Bytes bytes = encoded(codec, values);
  if (kind == Data::weighted) codec.encode(values, weights, bytes);
  const Floats searched = decoded(codec, bytes, values.size());
  const Floats usual = restored(codec, values, false);
  const Floats levels = codec.codebook().sorted_levels();
  const std::vector<double> scales = stored_scales(type, bytes);
  double found = 0;
  double least = 0;
  int worse = 0;
  for (std::size_t first = 0; first < values.size(); first += size) {
    const std::size_t length = std::min(size, values.size() - first);
    const ExactBlock block{{&values[first], length}, {&weights[first], length}, levels};
    const auto error_of = [&](const Floats& back) {
      double sum = 0;
      for (std::size_t i = 0; i < length; ++i)
        sum += block.weights[i] * std::pow(double{block.values[i]} - back[first + i], 2);
      return sum;
    };
    found += error_of(searched);
    worse += error_of(searched) > error_of(usual);
    least += scales.empty() ? block.least([half = type == Scale::float16](double scale) {
      return half ? nearest_half(scale) : scale;
    })
                            : block.least_among(scales);
  }
  CHECK(worse == 0);
  CHECK(found <= 1.002 * least);
  CHECK(found >= 0.9999 * least);
}

constexpr std::array all_data{Data::normal,  Data::heavy_tails,   Data::outliers, Data::positive,
                              Data::uniform, Data::some_constant, Data::weighted};

}  // namespace

TEST_CASE("The common formats are within 0.2% of the best scales") {
  for (const Data kind : all_data) {
    for (const BlockCodec& codec :
         {BlockCodec::nf4(), BlockCodec::q4_0(), BlockCodec::iq4_nl(), BlockCodec::mxfp4()})
      check_search(codec, kind);
  }
}

TEST_CASE("So are other codebooks, sizes and types of scale") {
  const Codebook<float> uneven{
      {-5.8, -3.5, -2.4, -1.7, -1.2, -0.8, -0.4, -0.1, 0.1, 0.4, 0.8, 1.2, 1.7, 2.4, 3.5, 5.8}};
  for (const Data kind : all_data) {
    check_search(BlockCodec(BlockCodec::iq4_nl().codebook(), {16, Scale::log8}), kind);
    check_search(BlockCodec(uneven, {50, Scale::float16}), kind);
    check_search(BlockCodec(whole_numbers(3), {7, Scale::float32}), kind);
    check_search(BlockCodec(whole_numbers(4), {3000, Scale::float16}), kind);
    check_search(BlockCodec(whole_numbers(64), {24, Scale::log8}), kind);
    check_search(BlockCodec(Codebook<float>{{-1, 1}}, {128, Scale::float32}), kind);
    check_search(BlockCodec(Codebook<float>{{0, 1, 2, 3, 4, 5, 6, 7}}, {32, Scale::float32}), kind);
  }
  check_search(BlockCodec(whole_numbers(256), {32, Scale::float16}), Data::normal);
}

TEST_CASE("So are blocks with few magnitudes that matter") {
  for (const Data kind : {Data::pruned, Data::on_a_grid, Data::spikes, Data::some_tiny}) {
    for (const BlockCodec& codec : {BlockCodec::nf4(), BlockCodec::q4_0(), BlockCodec::iq4_nl(),
                                    BlockCodec(Codebook<float>{{-1, 1}}, {32, Scale::log8})})
      check_search(codec, kind);
  }
}

TEST_CASE("So are magnitudes from 1e-30 to 1e30") {
  for (const float magnitude : {1e-30F, 1e-12F, 1e19F, 1e30F}) {
    check_search(BlockCodec::nf4(), Data::outliers, magnitude);
    check_search(BlockCodec::mxfp4(), Data::normal, magnitude);
    check_search(BlockCodec(whole_numbers(16), {16, Scale::log8}), Data::weighted, magnitude);
  }
  check_search(BlockCodec::iq4_nl(), Data::normal, 1e-3F);  // These scales are subnormal.
  // The usual scales of these are below half of the least float16.
  check_search(BlockCodec::iq4_nl(), Data::normal, 1e-6F);
  check_search(BlockCodec::q4_0(), Data::normal, 1e-7F);
}

TEST_CASE("An outlier of no weight does not spoil its block") {
  Floats values = normal_floats(64);
  Floats weights(64, 1e30F);
  values[5] = 1e4;
  weights[5] = 0;
  const BlockCodec codec = BlockCodec::nf4();
  Bytes bytes(codec.encoded_size(64));
  codec.encode(values, weights, bytes);
  const Floats back = decoded(codec, bytes, 64);
  for (std::size_t i = 0; i < 64; ++i) CHECK((i == 5 || std::abs(back[i] - values[i]) < 0.5));
}

TEST_CASE("The steps of log8 widen to hold blocks far below an outlier") {
  const BlockCodec codec(whole_numbers(16), {16, Scale::log8});
  Floats values = normal_floats(1 << 18);
  values.back() = 3000;
  const Floats back = restored(codec, values);
  double error = 0;
  for (std::size_t i = 0; i < 4096; ++i) error += std::pow(back[i] - values[i], 2);
  CHECK(error / 4096 < 0.01);
}

TEST_CASE("A block far below the steps of log8 decodes to zeros, though no level is zero") {
  const BlockCodec codec(Codebook<float>{{-1, -0.3, 0.3, 1}}, {16, Scale::log8});
  Floats values = normal_floats(4096);
  for (std::size_t i = 0; i < 16; ++i) values[i] *= 1e-20F;
  for (const bool search : {false, true})
    CHECK(std::ranges::count(restored(codec, values, search), 0.0F) == 16);
}
