// The SIMD kernel. codec.hpp includes it once for each instruction set, in a namespace that
// gives:
//
//   ALMQ_TARGET       the attribute that lets a function use those instructions
//   register_bytes    their width
//   table_entries     the largest table that permutes read faster than loads do
//   bucket_kernel     the namespace whose kernel serves larger codebooks

template <Number T>
inline constexpr std::size_t lanes = register_bytes / sizeof(T);

template <Number T>
using Register = Vector<T, lanes<T>>;

/// Integers as wide as the values. A comparison of values gives -1 or 0 in each.
template <FloatOrDouble Real>
using Indices = Register<std::make_signed_t<Unsigned<sizeof(Real)>>>;

template <Number T, std::size_t Lanes = lanes<T>>
[[gnu::always_inline]] ALMQ_TARGET inline Vector<T, Lanes> load(const T* from) {
  Vector<T, Lanes> loaded;
  std::memcpy(&loaded, from, sizeof loaded);
  return loaded;
}

/// table[index] in each lane, for a table of `Size` entries.
template <std::size_t Size, FloatOrDouble Real>
[[gnu::always_inline]] ALMQ_TARGET inline Register<Real> lookup(const Real* table,
                                                                Indices<Real> index) {
  if constexpr (Size == 1) {
    return *table - Register<Real>{};
#ifdef __aarch64__
  } else if constexpr (Size <= 16) {
    const auto* const bytes = reinterpret_cast<const std::uint8_t*>(table);
    const auto places = reinterpret_cast<uint8x16_t>(index * 0x04040404 + 0x03020100);
    return reinterpret_cast<Register<float>>(Size <= 4   ? vqtbl1q_u8(vld1q_u8(bytes), places)
                                             : Size == 8 ? vqtbl2q_u8(vld1q_u8_x2(bytes), places)
                                                         : vqtbl4q_u8(vld1q_u8_x4(bytes), places));
#elif defined(__clang__)
  } else if constexpr (Size <= lanes<Real>) {
    return __builtin_shufflevector(load(table), index);
#else
  } else if constexpr (Size <= lanes<Real>) {
    return __builtin_shuffle(load(table), index);
  } else if constexpr (Size == 2 * lanes<Real>) {
    return __builtin_shuffle(load(table), load(table + lanes<Real>), index);
#endif
  } else {
    constexpr int half = Size / 2;
    const Register<Real> lower = lookup<half>(table, index);
    const Register<Real> upper = lookup<half>(table + half, index);
    return (index & half) == 0 ? lower : upper;
  }
}

/// Registers that are searched side by side, so that one's latency hides behind the others' work.
inline constexpr std::size_t abreast = 4;

template <int Depth, FloatOrDouble Real>
[[gnu::always_inline]] ALMQ_TARGET inline void descend(const Real* tree, const Real* values,
                                                       Indices<Real>* nodes) {
  constexpr std::size_t row = std::size_t{1} << (Depth - 1);
  if constexpr (Depth > 1) descend<Depth - 1>(tree, values, nodes);
#pragma GCC unroll 4
  for (std::size_t i = 0; i < abreast; ++i) {
    const Indices<Real> node = Depth > 1 ? nodes[i] : Indices<Real>{};
    const auto above = load(values + i * lanes<Real>) > lookup<row>(tree + row, node);
    // AVX-512 has masks for a choice; elsewhere a comparison gives -1.
    nodes[i] = register_bytes == 64 ? (above ? node + node + 1 : node + node) : node + node - above;
  }
}

/// Every second lane of two registers, from lane `First`, once both are read as T.
template <Number T, std::size_t First, class Pair, std::size_t... Lane>
[[gnu::always_inline]] ALMQ_TARGET inline Register<T> unzip(Pair low, Pair high,
                                                            std::index_sequence<Lane...>) {
  return __builtin_shufflevector(reinterpret_cast<Register<T>>(low),
                                 reinterpret_cast<Register<T>>(high), (2 * Lane + First)...);
}

/// As many indices as fill a register of T.
template <Number T, FloatOrDouble Real>
[[gnu::always_inline]] ALMQ_TARGET inline Register<T> narrow(const Indices<Real>* indices) {
  if constexpr (sizeof(T) == sizeof(Real)) {
    return reinterpret_cast<Register<T>>(*indices);
  } else {
    using Wider = Unsigned<2 * sizeof(T)>;
    return unzip<T, 0>(narrow<Wider, Real>(indices),
                       narrow<Wider, Real>(indices + lanes<Wider> / lanes<Real>),
                       std::make_index_sequence<lanes<T>>{});
  }
}

/// Entries of eight bytes, by one load each. Gather instructions are slower on many processors.
template <std::size_t... Lane>
[[gnu::always_inline]] ALMQ_TARGET inline Register<double> gather(
    const Buckets<float>::Entry* entries, const std::int32_t* found, std::index_sequence<Lane...>) {
  return Register<double>{std::bit_cast<double>(entries[found[Lane]])...};
}

/// For floats whose buckets hold at most one bound.
[[gnu::always_inline]] ALMQ_TARGET inline Indices<float> search_entries(
    const Buckets<float>::Entry* entries, const std::int32_t* found, const float* values) {
  constexpr std::make_index_sequence<lanes<double>> half;
  constexpr std::make_index_sequence<lanes<float>> all;
  const Register<double> low = gather(entries, found, half);
  const Register<double> high = gather(entries, found + lanes<double>, half);
  return unzip<std::int32_t, 1>(low, high, all) - (load(values) > unzip<float, 0>(low, high, all));
}

/// `Depth` is the tree's, or 0 for a search through the buckets.
template <int Depth, FloatOrDouble Real, CodeType Code>
ALMQ_TARGET std::size_t encode_at(const CodeTables<Real>& tables, const Real* values,
                                  Code* __restrict codes, std::size_t count) {
  constexpr std::size_t registers = kernel_block / lanes<Real>;
  const Real lowest = tables.lowest;
  const Real highest = tables.highest;
  const auto grid = tables.buckets.grid;
  Indices<Real> covered{};
  for (; count > 0; count -= kernel_block, values += kernel_block, codes += kernel_block) {
    BlockOfBuckets found;
#pragma GCC unroll 8
    for (std::size_t i = 0; i < kernel_block; i += lanes<Real>) {
      Register<Real> x = load(values + i);
      covered -= (lowest <= x) & (x <= highest);
      if constexpr (Depth == 0) {
        grid.locate(x);
        write_word(&found[i], __builtin_convertvector(x, Vector<std::int32_t, lanes<Real>>));
      }
    }
    // Loading the buckets back beats extracting them from registers.
    if constexpr (Depth == 0) asm("" : "+m"(found));
    Indices<Real> results[registers];
    if constexpr (Depth > 0) {
#pragma GCC unroll 2
      for (std::size_t i = 0; i < registers; i += abreast)
        descend<Depth>(tables.tree.data(), values + i * lanes<Real>, results + i);
    } else if (std::same_as<Real, double> || tables.buckets.reach > 2) {
      search_buckets(tables.buckets, found, values, codes);
      continue;
    } else if constexpr (std::same_as<Real, float>) {
#pragma GCC unroll 8
      for (std::size_t i = 0; i < registers; ++i)
        results[i] = search_entries(tables.buckets.entries.data(), &found[i * lanes<Real>],
                                    values + i * lanes<Real>);
    }
#pragma GCC unroll 4
    for (std::size_t i = 0; i < kernel_block; i += lanes<Code>)
      write_word(codes + i, narrow<Code, Real>(results + i / lanes<Real>));
  }
  std::size_t sum = 0;
  for (std::size_t lane = 0; lane < lanes<Real>; ++lane)
    sum += static_cast<std::size_t>(covered[lane]);
  return sum;
}

template <FloatOrDouble Real, CodeType Code, int Depth = CodeTables<Real>::least_depth>
std::size_t encode(const CodeTables<Real>& tables, const Real* values, Code* codes,
                   std::size_t count) {
  if constexpr (std::size_t{1} << (Depth - 1) > table_entries<Real>) {
    return bucket_kernel::encode_at<0>(tables, values, codes, count);
  } else {
    return tables.depth == Depth ? encode_at<Depth>(tables, values, codes, count)
                                 : encode<Real, Code, Depth + 1>(tables, values, codes, count);
  }
}

/// A register's worth of codes as indices, doubling their width a step at a time.
template <FloatOrDouble Real, Number T>
[[gnu::always_inline]] ALMQ_TARGET inline Indices<Real> widen(Vector<T, lanes<Real>> codes) {
  if constexpr (sizeof(T) == sizeof(Real)) {
    return reinterpret_cast<Indices<Real>>(codes);
  } else {
    using Wider = Unsigned<2 * sizeof(T)>;
    return widen<Real, Wider>(__builtin_convertvector(codes, Vector<Wider, lanes<Real>>));
  }
}

template <FloatOrDouble Real, CodeType Code, int Depth = CodeTables<Real>::least_depth>
ALMQ_TARGET void decode(const CodeTables<Real>& tables, const Code* codes, Real* __restrict values,
                        std::size_t count) {
  constexpr std::size_t size = std::size_t{1} << Depth;
  if constexpr (size > table_entries<Real>) {
    portable::decode(tables, codes, values, count);
  } else if (tables.depth > Depth) {
    decode<Real, Code, Depth + 1>(tables, codes, values, count);
  } else {
    for (std::size_t i = 0; i < count; i += lanes<Real>) {
      write_word(values + i, lookup<size>(tables.first_levels.data(),
                                          widen<Real, Code>(load<Code, lanes<Real>>(codes + i))));
    }
  }
}
