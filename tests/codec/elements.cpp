// Values of 8 and 16 bits. Eigen's conversions are the reference.
#include <Eigen/Core>
#include <almq/codec/codebook.hpp>
#include <cstring>
#include <random>

#include "codec/each_kernel.hpp"
#include "support/catch.hpp"

using namespace almq;

namespace {

template <class T>
std::vector<T> every_value() {
  std::vector<T> values(65536 + 37);
  for (std::size_t i = 0; i < values.size(); ++i)
    values[i] = Eigen::numext::bit_cast<T>(static_cast<detail::Unsigned<sizeof(T)>>(i));
  return values;
}

}  // namespace

TEMPLATE_TEST_CASE("Every small value gets the code of its float", "", Eigen::half, Eigen::bfloat16,
                   std::int8_t, std::uint8_t, std::int16_t, std::uint16_t) {
  const std::vector<TestType> values = every_value<TestType>();
  std::vector<float> floats;
  floats.reserve(values.size());
  for (const TestType value : values) floats.push_back(static_cast<float>(value));
  std::vector<std::uint8_t> wanted(values.size());
  std::vector<std::uint8_t> codes(values.size());
  const auto check = [&](const auto& original) {
    std::size_t uncovered = 0;
    for (std::size_t i = 0; i < floats.size(); ++i) {
      wanted[i] = static_cast<std::uint8_t>(original.encode(floats[i], Uncovered::saturate));
      uncovered += !original.covers(floats[i]);
    }
    for (const auto& book : with_each_kernel(original)) {
      CHECK(book.encode(values, codes, Uncovered::saturate) == uncovered);
      CHECK(codes == wanted);
      std::vector<std::uint16_t> wide(values.size());
      book.encode(values, wide, Uncovered::saturate);
      CHECK(std::ranges::equal(wide, wanted));
    }
  };
  const std::vector<double> levels{-3e4, -100, -1, -1e-6, 0, 1e-39, 3e-7, 0.3, 7, 200, 4e4};
  for (const Mapping mapping : {Mapping::nearest, Mapping::up, Mapping::down}) {
    check(Codebook<float>(levels, mapping));
    check(Codebook<double>(levels, mapping));
    // Bounds beyond each type's range, on its values, and at both zeros.
    check(
        Codebook<double>({-1e300, -1e39, -7e4, -4e4, -2, 2, 4, 65504, 7e4, 1e39, 1e300}, mapping));
    check(Codebook<float>::from_table({3, -0.0, 1, 2, -5, 4, 3, 9, 8, 7, 6, -1, -2, -3, -4, 10, 5},
                                      mapping));
    check(Codebook<float>({5}, mapping));
  }
}

TEMPLATE_TEST_CASE("Levels are narrowed to the nearest, and an envelope's outward", "", Eigen::half,
                   Eigen::bfloat16, std::int8_t, std::int16_t) {
  std::mt19937_64 random(1);
  std::vector<float> grid;
  for (const TestType value : every_value<TestType>()) {
    if (std::isfinite(static_cast<float>(value))) grid.push_back(static_cast<float>(value));
  }
  std::ranges::sort(grid);
  for (const std::size_t size : {16, 200, 300}) {
    std::vector<float> table(size);
    for (float& level : table)
      level = std::ldexp(static_cast<float>(random() % 200001) / 1000 - 100,
                         -static_cast<int>(random() % 30));
    std::vector<std::uint8_t> codes(333);
    for (std::uint8_t& code : codes)
      code = static_cast<std::uint8_t>(random() % std::min<std::size_t>(size, 256));
    for (const Mapping mapping : {Mapping::nearest, Mapping::up, Mapping::down}) {
      for (const auto& book : with_each_kernel(Codebook<float>::from_table(table, mapping))) {
        std::vector<TestType> results(codes.size());
        book.decode(codes, results);
        CHECK(std::ranges::equal(results, codes, [&](TestType result, std::uint8_t code) {
          const double level = table[code];
          const double above = *std::ranges::lower_bound(grid, table[code]);
          const double below = *(std::ranges::upper_bound(grid, table[code]) - 1);
          const double got = static_cast<float>(result);
          if (mapping != Mapping::nearest) return got == (mapping == Mapping::up ? above : below);
          return std::abs(got - level) == std::min(above - level, level - below);
        }));
      }
    }
  }
}

TEST_CASE("A level that the output cannot hold is refused") {
  const Codebook<float> book{{-1, 65505}, Mapping::up};
  const std::vector<std::uint8_t> codes(3);
  CHECK_REJECTS("levels[1] is 65505, beyond the range of float16",
                book.decode(codes, std::vector<Eigen::half>(3)));
  CHECK_REJECTS("levels[0] is -1, beyond the range of uint16",
                book.decode(codes, std::vector<std::uint16_t>(3)));
}

TEST_CASE("Each name of a 16-bit format serves, in place and packed") {
  const Codebook<float> book{{0, 1, 3}};
  std::vector<Float16> halves{{0x3A00}, {0x4400}};  // 0.75 and 4
  book.quantize(halves, halves);
  CHECK((halves[0].bits == 0x3C00 && halves[1].bits == 0x4200));
  std::array<std::uint8_t, 1> bytes{};
  std::vector<BFloat16> brains(2);
  book.encode_packed(halves, 2, bytes);
  book.decode_packed(bytes, 2, brains);
  CHECK((brains[0].bits == 0x3F80 && brains[1].bits == 0x4040));
#if defined(__FLT16_MAX__) && defined(__SSE2__)
  std::vector<_Float16> native(2);
  book.quantize(brains, native);
  CHECK((static_cast<float>(native[0]) == 1 && static_cast<float>(native[1]) == 3));
#endif
}
