// Applies a set of levels to values: encode, decode and quantize, plain or bit-packed.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <span>
#include <vector>

#include <almq/codec/buffers.hpp>
#include <almq/codec/levels.hpp>
#include <almq/codec/packing.hpp>
#include <almq/core/errors.hpp>
#include <almq/core/mapping.hpp>

namespace almq {

/// What to do with a value that no level covers: a NaN, or one beyond an envelope's last level.
enum class Uncovered {
  reject,    ///< Throw an InputError that names the first one.
  saturate,  ///< A NaN takes code 0 and any other the nearest end. Range calls return the count.
};

template <detail::FloatOrDouble Real>
class Codebook {
 public:
  template <detail::RangeOf<float, double> Levels>
  explicit Codebook(const Levels& levels, Mapping mapping = Mapping::nearest)
      : levels_(detail::checked_levels<Real>(detail::readable("levels", levels), mapping)),
        mapping_(mapping) {
    for (std::size_t k = 1; k < size(); ++k) {
      thresholds_.push_back(detail::threshold(mapping, levels_[k - 1], levels_[k]));
    }
  }

  Codebook(std::initializer_list<double> levels, Mapping mapping = Mapping::nearest)
      : Codebook(std::span{levels.begin(), levels.size()}, mapping) {}

  [[nodiscard]] std::size_t size() const { return levels_.size(); }
  [[nodiscard]] const std::vector<Real>& levels() const { return levels_; }
  [[nodiscard]] const std::vector<Real>& thresholds() const { return thresholds_; }
  [[nodiscard]] Mapping mapping() const { return mapping_; }

  [[nodiscard]] std::uint16_t encode(double x, Uncovered uncovered = Uncovered::reject) const {
    if (uncovered == Uncovered::reject && !covers(x)) {
      detail::reject("value is ", x, "; the codebook must cover it");
    }
    const auto passed = [&](double threshold) { return detail::above(mapping_, x, threshold); };
    return static_cast<std::uint16_t>(
        std::partition_point(thresholds_.begin(), thresholds_.end(), passed) - thresholds_.begin());
  }

  [[nodiscard]] Real decode(std::size_t code) const {
    if (code >= size()) detail::reject("code is ", code, "; it must be below ", size());
    return levels_[code];
  }

  [[nodiscard]] Real quantize(double x, Uncovered uncovered = Uncovered::reject) const {
    return levels_[encode(x, uncovered)];
  }

  [[nodiscard]] bool covers(double x) const {
    if (mapping_ == Mapping::up) return x <= levels_.back();
    return mapping_ == Mapping::down ? x >= levels_.front() : !std::isnan(x);
  }

  template <detail::RangeOf<Real> Values,
            detail::WritableRangeOf<std::uint8_t, std::uint16_t> Codes>
  std::size_t encode(const Values& values, Codes&& codes,
                     Uncovered uncovered = Uncovered::reject) const {
    using Code = detail::Element<Codes>;
    const auto in = detail::readable("values", values);
    const auto out = detail::writable("codes", codes);
    check_width(8 * sizeof(Code));
    detail::check_same_size("codes", out.size(), "values", in.size());
    const std::size_t count = audit(in, uncovered);
    for (std::size_t i = 0; i < in.size(); ++i) {
      out[i] = static_cast<Code>(encode(in[i], uncovered));
    }
    return count;
  }

  template <detail::RangeOf<std::uint8_t, std::uint16_t> Codes,
            detail::WritableRangeOf<Real> Values>
  void decode(const Codes& codes, Values&& values) const {
    const auto in = detail::readable("codes", codes);
    const auto out = detail::writable("values", values);
    detail::check_same_size("values", out.size(), "codes", in.size());
    for (std::size_t i = 0; i < in.size(); ++i) out[i] = decode(in[i]);
  }

  template <detail::RangeOf<Real> Values, detail::WritableRangeOf<Real> Results>
  std::size_t quantize(const Values& values, Results&& results,
                       Uncovered uncovered = Uncovered::reject) const {
    const auto in = detail::readable("values", values);
    const auto out = detail::writable("results", results);
    detail::check_same_size("results", out.size(), "values", in.size());
    const std::size_t count = audit(in, uncovered);
    for (std::size_t i = 0; i < in.size(); ++i) out[i] = quantize(in[i], uncovered);
    return count;
  }

  template <detail::RangeOf<Real> Values, detail::WritableRangeOf<std::uint8_t> Bytes>
  std::size_t encode_packed(const Values& values, int bits, Bytes&& bytes,
                            Uncovered uncovered = Uncovered::reject) const {
    std::vector<std::uint16_t> codes(std::size(values));
    detail::check_same_size("bytes", std::size(bytes), "the codes",
                            packed_size(codes.size(), bits));
    check_width(bits);
    const std::size_t count = encode(values, codes, uncovered);
    detail::pack(codes.data(), codes.size(), bits, std::data(bytes));
    return count;
  }

  template <detail::RangeOf<std::uint8_t> Bytes, detail::WritableRangeOf<Real> Values>
  void decode_packed(const Bytes& bytes, int bits, Values&& values) const {
    std::vector<std::uint16_t> codes(std::size(values));
    detail::check_same_size("bytes", std::size(bytes), "the codes",
                            packed_size(codes.size(), bits));
    detail::unpack(std::data(bytes), codes.size(), bits, codes.data());
    decode(codes, values);
  }

 private:
  void check_width(int bits) const {
    if (size() > std::size_t{1} << bits) {
      detail::reject("codes have ", bits, " bits, too few for ", size(), " levels");
    }
  }

  std::size_t audit(std::span<const Real> values, Uncovered uncovered) const {
    std::size_t count = 0;
    for (std::size_t i = 0; i < values.size(); ++i) {
      if (covers(values[i])) continue;
      if (uncovered == Uncovered::reject) {
        detail::reject("values[", i, "] is ", values[i], "; the codebook must cover it");
      }
      ++count;
    }
    return count;
  }

  std::vector<Real> levels_;
  std::vector<Real> thresholds_;
  Mapping mapping_;
};

}  // namespace almq
