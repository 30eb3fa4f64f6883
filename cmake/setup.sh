# shellcheck shell=bash
# Shared by examples/run, tests/run, bench/run and .ci/run. Everything here prints to standard error.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build_dir=$root/build

have_header() { echo "#include <$1>" | "${CXX:-c++}" -std=c++20 -x c++ -M - >/dev/null 2>&1; }
have_eigen() {
  pkg-config --exists eigen3 2>/dev/null || have_header eigen3/Eigen/Version ||
    have_header eigen3/signature_of_eigen3_matrix_library
}

# Whether what a Debian package provides is here, however it was installed.
have() {
  case $1 in
    g++) command -v "${CXX:-c++}" ;;
    cmake | make | git | pkg-config) command -v "$1" ;;
    libeigen3-dev) have_eigen ;;
    catch2) have_header catch2/catch_version_macros.hpp || have_header catch2/catch.hpp ;;
    libbenchmark-dev) have_header benchmark/benchmark.h ;;
    libboost-math-dev) have_header boost/math/tools/config.hpp ;;
    libcli11-dev) have_header CLI/Version.hpp ;;
    libfast-float-dev) have_header fast_float/fast_float.h ;;
    libsndfile1-dev) have_header sndfile.h ;;
    nlohmann-json3-dev) have_header nlohmann/json_fwd.hpp ;;
    *) dpkg-query -W -f '${Status}' "$1" 2>/dev/null | grep 'ok installed' ;;
  esac >/dev/null
}

# need PACKAGE...: installs the missing ones, or lists them where there is no apt.
need() {
  local package missing=() sudo=()
  for package in g++ cmake make libeigen3-dev "$@"; do
    have "$package" || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  if ! command -v apt-get >/dev/null; then
    echo "Install these and run again (Debian's names): ${missing[*]}" >&2
    exit 1
  fi
  echo "Installing: ${missing[*]}" >&2
  ((EUID == 0)) || sudo=(sudo)
  "${sudo[@]}" apt-get update -qq >&2
  "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2 </dev/null
}

# shellcheck disable=SC2034  # read by the scripts that source this file
example_packages=(libcli11-dev nlohmann-json3-dev libfast-float-dev libsndfile1-dev)

cores() { echo "${CMAKE_BUILD_PARALLEL_LEVEL:-$(getconf _NPROCESSORS_ONLN)}"; }

# build TARGET [CMAKE_ARGUMENT...]
build() {
  cmake -S "$root" -B "$build_dir" --log-level=WARNING "${@:2}" >&2
  cmake --build "$build_dir" --parallel "$(cores)" --target "$1" >&2 </dev/null
}
