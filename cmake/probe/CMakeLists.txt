# For setup.sh: fails unless CMake finds WANTED, which names a package or a header. It honours the
# places that the user has given to the build in the folder MAIN_BUILD.
cmake_minimum_required(VERSION 3.21)
project(probe LANGUAGES CXX)

unset(${WANTED}_DIR CACHE)
if(EXISTS ${MAIN_BUILD}/CMakeCache.txt)
  load_cache(${MAIN_BUILD} READ_WITH_PREFIX main_ CMAKE_PREFIX_PATH ${WANTED}_DIR ${WANTED}_ROOT)
  list(PREPEND CMAKE_PREFIX_PATH ${main_CMAKE_PREFIX_PATH})
endif()

if(WANTED MATCHES "\\.h(pp)?$")
  find_path(folder ${WANTED} NO_CACHE REQUIRED)
else()
  find_package(${WANTED} REQUIRED NO_MODULE HINTS ${main_${WANTED}_DIR} ${main_${WANTED}_ROOT})
endif()
