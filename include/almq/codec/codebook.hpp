// Applies a set of levels to values: encode, decode and quantize, plain or bit-packed.
#pragma once

#include <almq/detail/support/language.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include <almq/codec/coder.hpp>
#include <almq/codec/packing.hpp>
#include <almq/core/errors.hpp>
#include <almq/core/mapping.hpp>
#include <almq/core/numbers.hpp>
#include <almq/detail/codec/buffers.hpp>
#include <almq/detail/codec/rounding.hpp>

namespace almq {
namespace detail {
struct CodebookAccess;
}

/// An immutable value whose copies share their tables. Calls allocate only to throw. After a throw
/// the input is unchanged and the output is partly written.
template <detail::FloatOrDouble Real>
class Codebook {
 public:
  template <NumberRange Levels>
  explicit Codebook(const Levels& levels, Mapping mapping = Mapping::nearest)
      : tables_(std::make_shared<const detail::CodeTables<Real>>(
            detail::rounded_levels<Real>(Numbers(levels), mapping), mapping)),
        mapping_(mapping) {}

  Codebook(std::initializer_list<double> levels, Mapping mapping = Mapping::nearest)
      : Codebook(std::span{levels.begin(), levels.size()}, mapping) {}

  /// Ascending levels with thresholds of their own, one fewer than the levels. A value on a
  /// threshold takes the lower code. `mapping()` is `Mapping::nearest`.
  [[nodiscard]] static Codebook with_thresholds(const Numbers& levels, const Numbers& thresholds) {
    auto rounded = detail::rounded_levels<Real>(levels, Mapping::nearest);
    return Codebook(std::make_shared<const detail::CodeTables<Real>>(
        std::move(rounded), Mapping::nearest,
        detail::rounded_thresholds<Real>(thresholds, levels.size())));
  }

  // With no move operations, no Codebook is ever left without tables.
  Codebook(const Codebook&) = default;
  Codebook& operator=(const Codebook&) = default;

  [[nodiscard]] std::size_t size() const { return levels().size(); }
  [[nodiscard]] const std::vector<Real>& levels() const& { return tables_->levels; }
  [[nodiscard]] const std::vector<Real>& thresholds() const& { return tables_->thresholds; }
  // A temporary gives copies, which outlive it in a range-for.
  [[nodiscard]] std::vector<Real> levels() const&& { return levels(); }
  [[nodiscard]] std::vector<Real> thresholds() const&& { return thresholds(); }
  [[nodiscard]] Mapping mapping() const { return mapping_; }
  [[nodiscard]] bool covers(double x) const { return tables_->covers(x); }

  /// A double is not rounded to `Real` first, so an envelope bounds the double itself.
  [[nodiscard]] std::uint16_t encode(double x, Uncovered uncovered = Uncovered::reject) const {
    if (uncovered == Uncovered::reject && !covers(x))
      detail::reject_uncovered(*tables_, "value", x);
    const auto passed = [&](double threshold) { return detail::above(mapping_, x, threshold); };
    const auto first = thresholds().begin();
    return static_cast<std::uint16_t>(std::partition_point(first, thresholds().end(), passed) -
                                      first);
  }

  template <std::integral Code>
  [[nodiscard]] Real decode(Code code) const {
    if (std::cmp_less(code, 0) || std::cmp_greater_equal(code, size())) {
      detail::reject("code is ", code, "; it must be from 0 to ", size() - 1);
    }
    return levels()[static_cast<std::size_t>(code)];
  }

  [[nodiscard]] Real quantize(double x, Uncovered uncovered = Uncovered::reject) const {
    return levels()[encode(x, uncovered)];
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
    detail::check_apart("codes", out, "values", in);
    const detail::Coder<Real, Code> coder(*tables_, kernel_);
    std::size_t missed = 0;
    detail::for_each_chunk(in.size(), [&](std::size_t first, std::size_t count) {
      missed += coder.encode(&in[first], &out[first], count, first, uncovered);
    });
    return missed;
  }

  template <detail::RangeOf<std::uint8_t, std::uint16_t> Codes,
            detail::WritableRangeOf<Real> Values>
  void decode(const Codes& codes, Values&& values) const {
    const auto in = detail::readable("codes", codes);
    const auto out = detail::writable("values", values);
    detail::check_same_size("values", out.size(), "codes", in.size());
    detail::check_apart("values", out, "codes", in);
    const detail::Coder<Real, typename decltype(in)::value_type> coder(*tables_, kernel_);
    detail::for_each_chunk(in.size(), [&](std::size_t first, std::size_t count) {
      coder.decode(&in[first], &out[first], count, first);
    });
  }

  /// `results` may be `values` itself.
  template <detail::RangeOf<Real> Values, detail::WritableRangeOf<Real> Results>
  std::size_t quantize(const Values& values, Results&& results,
                       Uncovered uncovered = Uncovered::reject) const {
    const auto in = detail::readable("values", values);
    const auto out = detail::writable("results", results);
    detail::check_same_size("results", out.size(), "values", in.size());
    if (in.data() != out.data()) detail::check_apart("results", out, "values", in);
    return with_code(size() <= 256, [&]<detail::CodeType Code>(Code) {
      const detail::Coder<Real, Code> coder(*tables_, kernel_);
      // In place, a rehearsal finds any bad value before the others are overwritten.
      if (in.data() == out.data() && uncovered == Uncovered::reject) {
        coder.encode_chunks(in, uncovered, [](const Code*, std::size_t, std::size_t) {});
      }
      return coder.encode_chunks(in, uncovered,
                                 [&](const Code* codes, std::size_t first, std::size_t count) {
                                   coder.decode(codes, &out[first], count, first);
                                 });
    });
  }

  /// `bytes` has the size `packed_size(values.size(), bits)`.
  template <detail::RangeOf<Real> Values,
            detail::WritableRangeOf<std::uint8_t, std::byte, char> Bytes>
  std::size_t encode_packed(const Values& values, int bits, Bytes&& bytes,
                            Uncovered uncovered = Uncovered::reject) const {
    const auto in = detail::readable("values", values);
    const auto out = detail::octets(detail::writable("bytes", bytes));
    check_packed(out, bits, in);
    return with_code(bits <= 8, [&]<detail::CodeType Code>(Code) {
      const detail::Packer<Code> packer(bits);
      return detail::Coder<Real, Code>(*tables_, kernel_)
          .encode_chunks(in, uncovered,
                         [&](const Code* codes, std::size_t first, std::size_t count) {
                           packer.pack(codes, count, &out[packed_size(first, bits)]);
                         });
    });
  }

  template <detail::RangeOf<std::uint8_t, std::byte, char> Bytes,
            detail::WritableRangeOf<Real> Values>
  void decode_packed(const Bytes& bytes, int bits, Values&& values) const {
    const auto in = detail::octets(detail::readable("bytes", bytes));
    const auto out = detail::writable("values", values);
    check_packed(in, bits, out);
    with_code(bits <= 8, [&]<detail::CodeType Code>(Code) {
      const detail::Coder<Real, Code> coder(*tables_, kernel_);
      const detail::Packer<Code> packer(bits);
      detail::for_each_chunk(out.size(), [&](std::size_t first, std::size_t count) {
        alignas(64) std::array<Code, detail::chunk_size> codes;
        packer.unpack(&in[packed_size(first, bits)], count, codes.data());
        coder.decode(codes.data(), &out[first], count, first);
      });
    });
  }

 private:
  friend detail::CodebookAccess;

  explicit Codebook(std::shared_ptr<const detail::CodeTables<Real>> tables)
      : tables_(std::move(tables)), mapping_(Mapping::nearest) {}

  template <std::invocable<std::uint8_t> Use>
  static auto with_code(bool narrow, const Use& use) {
    return narrow ? use(std::uint8_t{}) : use(std::uint16_t{});
  }

  void check_width(int bits) const {
    if (size() > std::size_t{1} << bits) {
      detail::reject("codes have ", bits, " bits, too few for ", size(), " levels");
    }
  }

  void check_packed(std::span<const std::uint8_t> bytes, int bits,
                    std::span<const Real> values) const {
    detail::check_same_size("bytes", bytes.size(), "the packed codes",
                            packed_size(values.size(), bits));
    check_width(bits);
    detail::check_apart("bytes", bytes, "values", values);
  }

  std::shared_ptr<const detail::CodeTables<Real>> tables_;
  Mapping mapping_;
  detail::Kernel kernel_ = detail::fastest_kernel();
};

/// For tests and benchmarks.
struct detail::CodebookAccess {
  template <FloatOrDouble Real>
  static Codebook<Real> with_kernel(Codebook<Real> book, Kernel kernel) {
    if (!available(kernel)) reject("kernel ", static_cast<int>(kernel), " cannot run here");
    book.kernel_ = kernel;
    return book;
  }
};

}  // namespace almq
