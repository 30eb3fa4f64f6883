// The quick start, in one program with a file that is compiled for another processor. Each file
// frees what the other designed. A mismatch corrupts the heap, which many rounds bring to light.
#include <cmath>
#include <cstdlib>
#include <iostream>

#include "native.hpp"

namespace {

void require(bool holds, const char* what) {
  if (holds) return;
  std::cerr << "wrong: " << what << '\n';
  std::exit(1);
}

}  // namespace

int main() {
  for (int count = 1; count <= 24; ++count) {
    Parcel parcel;
    fill_natively(parcel, count + 1);
    fill_natively(parcel, count);
    const auto& quick = parcel.quick.emplace(almq::BetaDensity{2, 4}, count);
    require(parcel.swept && (parcel.swept->levels() - quick.levels()).norm() < 1e-8, "the levels");

    const almq::UpdateMatrices p = quick.update_matrices();
    require(std::abs(p.sweep.sum() - (count + 2)) < 1e-12, "the sums of the matrix's rows");
    // From fixtures/optima.json.
    require(count != 8 || std::abs(quick.distortion() - 0.00086716494398) < 1e-12,
            "the distortion");

    const double first = quick.levels()[0];
    require(take_natively(parcel) == first, "the level that the other file read");
  }
}
