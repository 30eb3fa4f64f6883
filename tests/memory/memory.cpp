// What is promised of the heap. It has a program of its own because it replaces operator new.
#include "bench/memory.hpp"

#include "support/levels.hpp"

using namespace almq;

namespace {

template <std::invocable Call>
double peak_of(const Call& call) {
  const bench::HeapPeak peak;
  call();
  return peak.bytes();
}

}  // namespace

TEST_CASE("A sweep allocates nothing") {
  const BetaDensity density{4, 2};
  const detail::Problem problem(Aeq{}, detail::DensityView(density), 1000, {});
  auto equations = problem.equations<Aeq>();
  CHECK(peak_of([&] { equations.load(problem.start<Aeq>()); }) > 0);
  CHECK(peak_of([&] { equations.sweep(); }) == 0);
}

TEST_CASE("A codebook's calls allocate nothing") {
  const Codebook<float> book{{0, 1, 3}};
  std::vector<float> values(5001, 1);
  std::vector<std::uint16_t> codes(values.size());
  std::vector<std::uint8_t> packed(packed_size(values.size(), 3));
  CHECK(peak_of([&] {
          book.encode(values, codes);
          book.decode(codes, values);
          book.quantize(values, values);
          book.encode_packed(values, 3, packed);
          book.decode_packed(packed, 3, values);
        }) == 0);
}

TEST_CASE("Designs take memory in proportion to K, or to the samples whatever K is") {
  CHECK(peak_of([] { (void)design<Alm>(BetaDensity{4, 2}, 20000).convergence_rate(); }) <
        256 * 20000);
  CHECK(peak_of([] { design<LloydMax>(NormalDensity{}, 20000); }) < 128 * 20000);
  const Values values = Random(1).ascending(100000, 0, 1);
  for (const int count : {2, 256, 10000}) {
    CHECK(peak_of([&] { design<LloydMax>(Samples{values}, count); }) < 64 * 100000);
  }
}
