#include <almq/rule/aeq.hpp>
#include <almq/rule/alm.hpp>
#include <almq/rule/tables.hpp>
#include <random>

#include "support/catch.hpp"

using namespace almq;

namespace {

/// Two neighbours, and the chord through the density at them.
struct Chord {
  double a, b, fa, fb, m, c;

  explicit Chord(unsigned seed) {
    std::mt19937_64 random(seed);
    std::uniform_real_distribution<double> unit;
    a = unit(random);
    b = a + 0.1 + unit(random);
    fa = seed % 7 == 0 ? 0 : unit(random);
    fb = seed % 7 == 1 ? 0 : seed % 7 == 2 ? fa * (1 + 1e-12 * unit(random)) : unit(random);
    m = (fb - fa) / (b - a);
    c = fb - m * b;
  }

  template <ChordRule R>
  [[nodiscard]] double level(Position position) const {
    return a + (b - a) * R::fraction(position, fa / std::max(fa, fb), fb / std::max(fa, fb));
  }
};

constexpr Position columns[] = {Position::first, Position::inner, Position::last};

}  // namespace

TEST_CASE("The local forms agree with the printed tables") {
  for (unsigned seed = 0; seed < 2000; ++seed) {
    const Chord chord(seed);
    const auto [a, b, fa, fb, m, c] = chord;
    CAPTURE(seed);
    for (const Position position : columns) {
      CHECK_THAT(chord.level<Alm>(position),
                 WithinAbs(minimising_root(alm_coefficients(position, a, b, m, c), a, b), 1e-11));
    }
    CHECK_THAT(chord.level<Aeq>(Position::inner),
               WithinAbs(minimising_root(aeq_coefficients(a, b, m, c), a, b), 1e-11));
  }
}

TEST_CASE("The tables change sign between the neighbours, as the appendix shows") {
  for (unsigned seed = 3; seed < 700; seed += 7) {
    const auto [a, b, fa, fb, m, c] = Chord(seed);
    const double squared = (b - a) * (b - a);
    for (const Position position : columns) {
      const Cubic<double> r = alm_coefficients(position, a, b, m, c);
      CHECK((r(a) < 0 && r(b) > 0));
    }
    const Cubic<double> inner = alm_coefficients(Position::inner, a, b, m, c);
    CHECK_THAT(inner(a), WithinAbs(-squared * (2 * fa + fb) / 24, 1e-13));
    CHECK_THAT(inner(b), WithinAbs(squared * (fa + 2 * fb) / 24, 1e-13));
    const Cubic<double> p = aeq_coefficients(a, b, m, c);
    CHECK_THAT(p(a), WithinAbs(-squared * fa, 1e-13));
    CHECK_THAT(p(b), WithinAbs(squared * (2 * fa + fb) / 3, 1e-13));
  }
  CHECK_REJECTS("K = 1", alm_coefficients(Position::only, 0, 1, 0, 1));
}

TEST_CASE("Flat and vanishing densities give their closed forms") {
  CHECK_THAT(Alm::fraction(Position::inner, 1.0, 1.0), WithinAbs(0.5, 1e-15));
  CHECK_THAT(Alm::fraction(Position::first, 1.0, 1.0), WithinAbs(1.0 / 3, 1e-15));
  CHECK_THAT(Alm::fraction(Position::last, 1.0, 1.0), WithinAbs(2.0 / 3, 1e-15));
  CHECK_THAT(Alm::fraction(Position::only, 0.0, 1.0), WithinAbs(2.0 / 3, 1e-15));
  CHECK_THAT(Alm::fraction(Position::inner, 0.0, 1.0), WithinAbs(1 / std::sqrt(3), 1e-15));
  CHECK_THAT(Aeq::fraction(Position::inner, 1.0, 1.0), WithinAbs(0.5, 1e-15));
  CHECK_THAT(Aeq::fraction(Position::inner, 0.0, 1.0), WithinAbs((3 - std::sqrt(3)) / 2, 1e-15));
}
