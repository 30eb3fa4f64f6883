// The tests of threads pass trivially on one thread, so this checks that their designs get more.
#include <cstdlib>
#include <mutex>
#include <set>
#include <thread>
#include <utility>

#include "support/levels.hpp"

namespace {

class ThreadRoll {
 public:
  void sign() {
    const std::scoped_lock lock(mutex_);
    threads_.insert(std::this_thread::get_id());
  }
  /// How many threads signed since the last call.
  std::size_t take() { return std::exchange(threads_, {}).size(); }

 private:
  std::mutex mutex_;
  std::set<std::thread::id> threads_;
};

ThreadRoll thread_roll;

/// An exact rule's sweep calls the rule, and no longer the density.
struct SigningRule {
  static constexpr almq::Mapping mapping = almq::Mapping::nearest;
  static almq::GapCost gap(const almq::Gap& gap) {
    thread_roll.sign();
    return almq::LloydMax::gap(gap);
  }
  static almq::EndCost end(const almq::End& end) { return almq::LloydMax::end(end); }
};

}  // namespace

TEST_CASE("A large sweep runs on as many threads as it is given") {
#ifndef _OPENMP
  if (std::getenv("ALMQ_REQUIRE_THREADS") == nullptr) {
    WARN("There is no OpenMP, so the tests of threads ran on one thread.");
    return;
  }
#endif
  const almq::FunctionDensity density{[](double x) { return thread_roll.sign(), 1 + x; }, 0, 1};
  for (const int threads : {1, 2}) {
    const almq::Options options{.max_iterations = 1, .threads = threads};
    almq::design<almq::Alm, almq::Abeo>(density, 10007, options);
    CHECK(thread_roll.take() == static_cast<std::size_t>(threads));
    almq::design<SigningRule, almq::Abeo>(almq::BetaDensity{4, 2}, 10007, options);
    CHECK(thread_roll.take() == static_cast<std::size_t>(threads));
  }
}
