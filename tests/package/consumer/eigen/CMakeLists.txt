# The targets that Eigen's own CMakeLists.txt makes, with a mark by which a program can tell.
add_library(eigen INTERFACE)
add_library(Eigen3::Eigen ALIAS eigen)
target_include_directories(eigen INTERFACE ${EIGEN_FOLDER})
target_compile_definitions(eigen INTERFACE OWN_EIGEN)
