// Designs under the other losses, with equal steps and at a given entropy.
#include <string>

#include <almq/almq.hpp>

#include "ratios.hpp"
#include "samples.hpp"
#include "timing.hpp"

namespace {

using almq::detail::message;

/// Returns the benchmark's name. Its time includes sorting the values.
template <almq::Rule R>
std::string against_sort(const R& rule, const std::string& label, int count) {
  const std::string name = bench::add(message("losses/", label, "/", count), [=] {
    return [=, &values = bench::lognormal()] {
      return almq::design(rule, almq::Samples{values}, count).cost();
    };
  });
  bench::add_ratio({message("`", label, "` / `std::sort`, 10^6 values, K = ", count), name,
                    bench::sort_lognormal()});
  return name;
}

template <almq::Rule R, almq::Density D>
std::string on_density(const R& rule, const std::string& label, const D& density, int count) {
  return bench::add_call(message("losses/", label, "/", count),
                         [=] { return almq::design(rule, density, count, {.threads = 1}).cost(); });
}

template <almq::ExactRule R>
void add_loss(const std::string& label, const almq::BetaDensity& beta,
              const std::string& lloyd_max) {
  against_sort(R{}, label, 16);
  bench::add_bytes("Heap bytes per sample", against_sort(R{}, label, 256), bench::million);
  bench::add_ratio({message("`", label, "` / `LloydMax`, Beta(2,4), K = 256"),
                    on_density(R{}, "beta/" + label, beta, 256), lloyd_max});
}

[[maybe_unused]] const bool registered = [] {
  using almq::EntropyConstrained, almq::EqualSteps;
  const almq::BetaDensity beta{bench::opaque(2), bench::opaque(4)};
  const std::string on_beta = on_density(almq::LloydMax{}, "beta/LloydMax", beta, 256);
  add_loss<almq::LeastAbsolute>("LeastAbsolute", beta, on_beta);
  add_loss<almq::LeastWaste>("LeastWaste", beta, on_beta);
  add_loss<almq::Stochastic>("Stochastic", beta, on_beta);

  for (const int count : {16, 256}) against_sort(EqualSteps{}, "EqualSteps", count);
  against_sort(EntropyConstrained{2}, "EntropyConstrained{2}", 1024);
  against_sort(EntropyConstrained{6}, "EntropyConstrained{6}", 1024);
  const almq::NormalDensity normal{bench::opaque(0), bench::opaque(1)};
  const std::string on_normal = on_density(almq::LloydMax{}, "normal/LloydMax", normal, 256);
  bench::add_ratio({"`EqualSteps` at K = 16 / `LloydMax` at K = 256, N(0,1)",
                    on_density(EqualSteps{}, "normal/EqualSteps", normal, 16), on_normal});
  bench::add_ratio({"`EntropyConstrained{4}` / the same",
                    on_density(EntropyConstrained{4}, "normal/EntropyConstrained", normal, 1024),
                    on_normal});
  return true;
}();

}  // namespace
