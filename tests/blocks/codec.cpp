// BlockCodec on every kernel, size, type of value and number of threads. Free of Eigen, so that it
// can be built for any processor.
#include <algorithm>
#include <cstdlib>
#include <limits>

#include "blocks/coding.hpp"
#include "codec/each_kernel.hpp"
#include "support/catch.hpp"

using namespace almq;

namespace {

constexpr Scale scale_types[] = {Scale::float32, Scale::float16, Scale::log8, Scale::power_of_two};

/// Whether each value has its nearest level under its block's scale, and decodes to their product.
bool coded_to_nearest(const BlockCodec& codec, const Floats& values, const Bytes& bytes) {
  Bytes codes(values.size());
  Floats scales(codec.block_count(values.size()));
  codec.unpack(bytes, codes, scales);
  const Floats back = decoded(codec, bytes, values.size());
  const Floats levels = codec.codebook().levels();
  for (std::size_t i = 0; i < values.size(); ++i) {
    const float scale = scales[i / codec.format().size];
    const auto nearer = [&](float level) {
      return std::abs(double{scale} * level - values[i]) <
             std::abs(back[i] - values[i]) - 1e-6 * (std::abs(values[i]) + std::abs(back[i]));
    };
    if (back[i] != scale * levels[codes[i]] || std::ranges::any_of(levels, nearer)) return false;
  }
  return true;
}

void check_all_kernels(const BlockCodec& original, std::size_t count) {
  CAPTURE(original.codebook().size(), original.format().size, original.format().scale, count);
  const Floats values = normal_floats(count);
  Floats weights = normal_floats(count, 2);
  for (float& weight : weights) weight *= weight;
  const Bytes usual = encoded(original, values, {.search = false});
  const Bytes searched = encoded(original, values);
  Bytes weighted(usual.size());
  original.encode(values, weights, weighted);
  for (const Bytes& bytes : {usual, searched, weighted})
    CHECK(coded_to_nearest(original, values, bytes));
  for (const BlockCodec& codec : with_each_kernel(original)) {
    Bytes bytes(usual.size(), 0xFF);
    codec.encode(values, weights, bytes);
    CHECK(bytes == weighted);
    CHECK(encoded(codec, values) == searched);
    CHECK(encoded(codec, values, {.search = false}) == usual);
    CHECK(decoded(codec, searched, count) == decoded(original, searched, count));
  }
}

}  // namespace

TEST_CASE("Every kernel writes the same bytes, for any size of block and of range") {
  std::size_t turn = 0;
  for (const int levels : {2, 3, 16, 17, 256}) {
    for (const std::size_t size : {1, 3, 16, 21, 32, 100, 1500}) {
      for (const std::size_t count : {0, 1, 31, 2048, 3211}) {
        if (levels == 256 && size < 16 && count > 31) continue;
        check_all_kernels(BlockCodec(whole_numbers(levels), {size, scale_types[turn++ % 4]}),
                          count);
      }
    }
  }
  for (const BlockCodec& codec : {BlockCodec::nf4(), BlockCodec::nf4(33), BlockCodec::q4_0(),
                                  BlockCodec::iq4_nl(), BlockCodec::mxfp4()}) {
    for (const std::size_t count : {1, 33, 2048, 3211}) check_all_kernels(codec, count);
  }
  check_all_kernels(BlockCodec(Codebook<double>{2}, {SIZE_MAX}), 100);
}

TEST_CASE("The bytes and the error are the same for any number of threads") {
#ifndef _OPENMP
  REQUIRE(std::getenv("ALMQ_REQUIRE_THREADS") == nullptr);
#endif
  Floats values = normal_floats(300001);
  for (const BlockCodec& codec :
       {BlockCodec::iq4_nl(), BlockCodec(whole_numbers(7), {21, Scale::log8})}) {
    for (const bool search : {false, true}) {
      const Bytes bytes = encoded(codec, values, {search, 1});
      Floats alone(values.size());
      Floats shared(values.size());
      codec.decode(bytes, alone, {.threads = 1});
      codec.decode(bytes, shared, {.threads = 3});
      CHECK((encoded(codec, values, {search, 3}) == bytes && alone == shared));
    }
  }
  values[140000] = values[290000] = NAN;
  CHECK_REJECTS("values[140000] is", encoded(BlockCodec::nf4(), values, {.threads = 4}));
  CHECK_REJECTS("threads is 0", encoded(BlockCodec::nf4(), values, {.threads = 0}));
}

TEST_CASE("A block of zeros decodes to zeros, and a constant block to itself") {
  for (const Scale type : scale_types) {
    const BlockCodec codec(
        type == Scale::power_of_two ? whole_numbers(16) : BlockCodec::iq4_nl().codebook(),
        {32, type});
    for (const bool search : {false, true}) {
      Floats values(100);
      CHECK(restored(codec, values, search) == values);
      std::fill_n(&values[32], 32, -127.0F / 64);
      const Floats back = restored(codec, values, search);
      CHECK(std::ranges::count(back, 0.0F) == 68);
      if (type != Scale::power_of_two) CHECK_THAT(back[40], WithinRel(values[40], 1e-6F));
    }
  }
}

TEST_CASE("The largest and smallest floats are coded") {
  using Limits = std::numeric_limits<float>;
  for (const float unit : {Limits::max() / 5, 4096 * Limits::denorm_min()}) {
    Floats values = normal_floats(256);
    for (float& value : values) value *= unit;
    values[7] = 5 * unit;
    for (const BlockCodec& original :
         {BlockCodec::nf4(), BlockCodec(whole_numbers(16), {16, Scale::log8})}) {
      for (const BlockCodec& codec : with_each_kernel(original))
        CHECK(relative_error(codec, values) < 0.012);
    }
  }
  CHECK(restored(BlockCodec::q4_0(), Floats(32, 1e-30F)) == Floats(32));
}

TEST_CASE("A bad value, weight or scale is named") {
  const auto with = [](float bad) {
    Floats values(3000, 1);
    values[2077] = bad;
    return values;
  };
  for (const BlockCodec& original :
       {BlockCodec::q4_0(), BlockCodec::mxfp4(), BlockCodec(whole_numbers(9), {5, Scale::log8})}) {
    for (const BlockCodec& codec : with_each_kernel(original)) {
      CHECK_REJECTS("values[2077] is nan", encoded(codec, with(NAN)));
      CHECK_REJECTS("values[2077] is -inf", encoded(codec, with(-INFINITY), {.search = false}));
    }
  }
  const BlockCodec codec = BlockCodec::q4_0();
  Bytes bytes(codec.encoded_size(3000));
  CHECK_REJECTS("values[2077] is 6e+05, so its block needs a scale of 75000",
                encoded(codec, with(6e5)));
  CHECK_REJECTS("values[2077] is 1e+30",
                encoded(BlockCodec(Codebook<float>{{0, 1e-20}}, {8, Scale::log8}), with(1e30F)));
  CHECK_REJECTS("values[1] is 1e+300; it must be within the range of float",
                encoded(codec, std::vector{0.0, 1e300}));
  CHECK_REJECTS("weights[2077] is -1; it must not be negative",
                codec.encode(with(1), with(-1), bytes));
  CHECK_REJECTS("weights[2077] is nan", codec.encode(with(1), with(NAN), bytes));
  CHECK_REJECTS("weights has size 2", codec.encode(with(1), Floats(2), bytes));
  CHECK_REJECTS("only the search can use them",
                codec.encode(with(1), with(1), bytes, {.search = false}));
  CHECK_REJECTS("bytes has size 1692", codec.encode(Floats(5), bytes));
}

TEST_CASE("A codebook or format that cannot serve is refused") {
  CHECK_REJECTS("257 levels", BlockCodec(whole_numbers(257)));
  CHECK_REJECTS("block size is 0", BlockCodec::nf4(0));
  CHECK_REJECTS("Mapping::nearest", BlockCodec(Codebook<float>({0, 1}, Mapping::up)));
  CHECK_REJECTS("largest magnitude is", BlockCodec(Codebook<float>{0}));
  CHECK_REJECTS("no level at zero",
                BlockCodec(Codebook<float>{{-1, 1}}, {32, Scale::power_of_two}));
  CHECK_REJECTS("it must be 32",
                BlockCodec(whole_numbers(16), {64, Scale::float16, BlockLayout::ggml}));
  CHECK_REJECTS("at most 16",
                BlockCodec(whole_numbers(17), {64, Scale::float32, BlockLayout::bitsandbytes}));
}

TEMPLATE_TEST_CASE("Blocks take and give values of 8 and 16 bits", "", Float16, BFloat16,
                   std::int8_t, std::uint8_t, std::int16_t) {
  // A codebook's own narrowing is the reference; the tests of element types check that.
  const auto narrowed = [](const Floats& floats) {
    std::vector<std::uint16_t> codes(floats.size());
    for (std::size_t i = 0; i < codes.size(); ++i) codes[i] = static_cast<std::uint16_t>(i);
    std::vector<TestType> values(floats.size());
    Codebook<float>::from_table(floats).decode(codes, values);
    return values;
  };
  Floats floats = normal_floats(2101);
  for (std::size_t i = 0; i < floats.size(); ++i) {
    floats[i] = std::ldexp(floats[i], 4 - static_cast<int>(i / 70));
    if (std::is_unsigned_v<TestType>) floats[i] = std::abs(floats[i]);
  }
  const std::vector<TestType> values = narrowed(floats);
  const Numbers doubles(values);
  for (const BlockCodec& codec : with_each_kernel(BlockCodec::nf4(20))) {
    const Bytes bytes = encoded(codec, values);
    CHECK(bytes == encoded(codec, Floats(doubles.begin(), doubles.end())));
    CHECK(bytes == encoded(codec, doubles));
    std::vector<TestType> back(values.size());
    std::vector<double> wide(values.size());
    CHECK(codec.decode(bytes, back) + codec.decode(bytes, wide) == 0);
    const Floats wanted = decoded(codec, bytes, values.size());
    CHECK((Numbers(back) == Numbers(narrowed(wanted)) && wide == Numbers(wanted)));
  }
}

TEST_CASE("A decoded value beyond its type is refused, or saturated and counted") {
  for (const BlockCodec& codec : with_each_kernel(BlockCodec::nf4(1))) {
    const Bytes bytes = encoded(codec, Floats{32767.25, -7e4, 65519, 65520});
    std::vector<std::int16_t> whole(4);
    std::vector<Float16> halves(4);
    CHECK_REJECTS("values[1] decodes to -70000, beyond the range of int16",
                  codec.decode(bytes, whole));
    CHECK(codec.decode(bytes, whole, {Uncovered::saturate}) == 3);
    CHECK(whole == std::vector<std::int16_t>{32767, -32768, 32767, 32767});
    CHECK(codec.decode(bytes, halves, {Uncovered::saturate}) == 2);
    CHECK(Numbers(halves) == Numbers{32768, -65504, 65504, 65504});
  }
}
