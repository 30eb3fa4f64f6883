#include <almq/codec/codebook.hpp>
#include <iostream>

int main() { std::cout << "code: " << almq::Codebook<float>{0, 1, 3}.encode(2.5) << '\n'; }
