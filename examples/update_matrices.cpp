// The paper's K = 3 example: the sweep's matrix, and the limit of its running product.
#include <almq/almq.hpp>
#include <iostream>

int main() {
  const auto q = almq::design<almq::Alm>(almq::UniformDensity{0, 1}, 3);
  const almq::UpdateMatrices p = q.update_matrices();
  std::cout << "P = even * odd\n" << Eigen::MatrixXd(p.sweep) << "\n\n";
  std::cout << "after 5 sweeps\n" << q.running_product(5) << "\n\n";
  std::cout << "the limit, of rank 2\n" << Eigen::MatrixXd(q.limit_matrix()) << "\n\n";
  std::cout << "second eigenvalue: " << q.second_eigenvalue() << '\n';
}
