// Huber's loss: squared for small errors and linear for large ones, so a glitch wins no level.
#include <almq/almq.hpp>
#include <iostream>

struct Huber {
  static constexpr almq::Mapping mapping = almq::Mapping::nearest;
  double delta;

  [[nodiscard]] double loss(double error) const {
    const double size = std::abs(error);
    return size <= delta ? size * size / 2 : delta * (size - delta / 2);
  }
};

int main() {
  const std::vector<double> readings{1, 2, 3, 10, 11, 12, 30};  // Lloyd-Max gives 6.5 and 30.
  const auto q = almq::design(Huber{1}, almq::Samples{readings}, 2);
  std::cout << "levels: " << q.levels()[0] << ' ' << q.levels()[1] << "\ncost: " << q.cost()
            << '\n';
}
