#include "native.hpp"

void fill_natively(Parcel& parcel, int count) {
  parcel.swept = almq::design<almq::Alm, almq::Abeo>(almq::BetaDensity{2, 4}, count);
}

double take_natively(Parcel& parcel) {
  const double first = parcel.quick ? parcel.quick->levels()[0] : 0;
  parcel.quick.reset();
  return first;
}
