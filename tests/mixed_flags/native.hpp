// What the file compiled with -march=native offers to the one compiled without.
#pragma once

#include <almq/almq.hpp>
#include <optional>

/// Quantizers cross between the files as members of a user's class. As a parameter or result of a
/// function, a Quantizer links only between files that agree on Eigen's alignment.
struct Parcel {
  std::optional<almq::Quantizer<almq::Alm, almq::BetaDensity, almq::Abeo>> swept;
  std::optional<almq::Quantizer<almq::Alm, almq::BetaDensity>> quick;
};

/// Designs `parcel.swept`, in place of what it held.
void fill_natively(Parcel& parcel, int count);

/// Returns the first level of `parcel.quick`, and destroys it.
double take_natively(Parcel& parcel);
