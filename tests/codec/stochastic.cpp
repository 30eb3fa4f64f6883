#include <almq/codec/codebook.hpp>
#include <cmath>
#include <numeric>
#include <random>

#include "codec/each_kernel.hpp"
#include "support/catch.hpp"

using namespace almq;

TEMPLATE_TEST_CASE("The mean of many roundings is the value", "", float, double) {
  const Codebook<TestType> book({-3, -1, 0, 0.25, 4}, Mapping::stochastic);
  constexpr std::size_t count = 1 << 18;
  std::vector<TestType> results(count);
  std::uint64_t seed = 0;
  for (const auto& [x, a, b] : {std::array{-2.5, -3.0, -1.0},
                                {-0.5, -1.0, 0.0},
                                {0x1p-10, 0.0, 0.25},
                                {3.875, 0.25, 4.0}}) {
    CAPTURE(x);
    book.quantize(std::vector<TestType>(count, static_cast<TestType>(x)), results, Seed{seed++});
    CHECK(std::count(results.begin(), results.end(), a) +
              std::count(results.begin(), results.end(), b) ==
          count);
    const double variance = (x - a) * (b - x);
    const double mean = std::accumulate(results.begin(), results.end(), 0.0) / count;
    CHECK_THAT(mean, WithinAbs(x, 4 * std::sqrt(variance / count)));
  }
  std::vector<TestType> levels;
  while (levels.size() < count) levels.push_back(book.levels()[levels.size() % 5]);
  book.quantize(levels, results, Seed{9});
  CHECK(results == levels);
}

TEST_CASE("Roundings are independent along a range and between seeds") {
  const Codebook<float> book({-1, 1}, Mapping::stochastic);
  constexpr std::size_t count = 1 << 18;
  const std::vector<float> zeros(2 * count);
  std::vector<float> first(2 * count);
  std::vector<float> second(2 * count);
  book.quantize(zeros, first, Seed{1});
  book.quantize(zeros, second, Seed{2});
  const auto correlation = [&](const float* other) {
    return std::inner_product(first.data(), first.data() + count, other, 0.0) / std::sqrt(count);
  };
  CHECK(std::abs(correlation(second.data())) < 4);
  for (const std::size_t lag : {1, 2, 3, 8, 16, 64, 1024, 65536})
    CHECK(std::abs(correlation(&first[lag])) < 4);
}

TEMPLATE_TEST_CASE("A seed gives the same codes on every kernel, however a range is split", "",
                   float, double) {
  std::mt19937_64 random(1);
  for (const std::size_t size : {2, 16, 17, 256, 300}) {
    for (const double power : {1.0, 1.5}) {
      std::vector<double> levels(size);
      for (std::size_t k = 0; k < size; ++k)
        levels[k] = std::pow(static_cast<double>(k), power) - 0.75;
      const Codebook<TestType> original(levels, Mapping::stochastic);
      std::uniform_real_distribution<TestType> within(original.levels().front(),
                                                      original.levels().back());
      std::vector<TestType> values(3001);
      for (TestType& value : values) value = within(random);
      values[70] = -1;
      values[2999] = std::numeric_limits<TestType>::quiet_NaN();
      // The upper half of the index changes inside the range.
      const Seed seed{7, (std::uint64_t{1} << 32) - 1500};
      std::vector<std::uint16_t> wanted(values.size());
      for (std::size_t i = 0; i < values.size(); ++i)
        wanted[i] =
            original.encode(values[i], Seed{seed.value, seed.first + i}, Uncovered::saturate);
      for (const auto& book : with_each_kernel(original)) {
        CAPTURE(size, power);
        std::vector<std::uint16_t> codes(values.size());
        CHECK(book.encode(values, codes, seed, Uncovered::saturate) == 2);
        CHECK(codes == wanted);
        std::ranges::fill(codes, 0);
        for (std::size_t at = 0; at < values.size(); at += 333) {
          const std::size_t part = std::min<std::size_t>(333, values.size() - at);
          book.encode(std::span(values).subspan(at, part), std::span(codes).subspan(at, part),
                      Seed{seed.value, seed.first + at}, Uncovered::saturate);
        }
        CHECK(codes == wanted);
        std::vector<std::uint8_t> bytes(packed_size(values.size(), 9));
        std::vector<TestType> unpacked(values.size());
        book.encode_packed(values, 9, bytes, seed, Uncovered::saturate);
        book.decode_packed(bytes, 9, unpacked);
        CHECK(std::ranges::equal(unpacked, wanted, [&](TestType x, std::uint16_t code) {
          return x == book.decode(code);
        }));
      }
    }
  }
}

TEST_CASE("A stochastic codebook needs a seed, and values between its ends") {
  const Codebook<float> book({0.1, 0.7}, Mapping::stochastic);
  std::vector<float> values(100, 0.5F);
  std::vector<std::uint8_t> codes(100);
  CHECK((book.covers(0.1) && book.covers(0.7)));
  CHECK_REJECTS("needs a seed", book.encode(0.5));
  CHECK_REJECTS("needs a seed", book.encode(values, codes));
  CHECK_REJECTS("below the first level", book.encode(0.0, Seed{}));
  values[80] = 1;
  CHECK_REJECTS("values[80] is 1, above the last level", book.encode(values, codes, Seed{}));
  CHECK_REJECTS("overflows", Codebook<float>({-3e38, 3e38}, Mapping::stochastic));
}
