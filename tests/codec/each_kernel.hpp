#pragma once

#include <vector>

#include <almq/codec/block_codec.hpp>
#include <almq/codec/codebook.hpp>

/// The kernels that this processor has.
inline std::vector<almq::detail::Kernel> kernels_here() {
  using almq::detail::Kernel;
  std::vector<Kernel> kernels{Kernel::avx512, Kernel::avx2, Kernel::neon, Kernel::portable};
  std::erase_if(kernels, [](Kernel kernel) { return !almq::detail::available(kernel); });
  return kernels;
}

/// A copy of a codebook for each of them.
template <class Real>
std::vector<almq::Codebook<Real>> with_each_kernel(const almq::Codebook<Real>& book) {
  std::vector<almq::Codebook<Real>> books;
  for (const auto kernel : kernels_here())
    books.push_back(almq::detail::CodebookAccess::with_kernel(book, kernel));
  return books;
}

inline std::vector<almq::BlockCodec> with_each_kernel(const almq::BlockCodec& codec) {
  std::vector<almq::BlockCodec> codecs;
  for (const auto& book : with_each_kernel(codec.codebook()))
    codecs.emplace_back(book, codec.format());
  return codecs;
}
