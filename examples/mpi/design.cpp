// One codebook for data that are spread over many machines. Each rank sketches its own share, the
// sketches are merged up a tree, and rank 0 designs the levels and sends them to all.
//
//   mpiexec -n 4 build/bin/mpi_design
#include <mpi.h>

#include <cmath>
#include <cstddef>
#include <cstdio>
#include <exception>
#include <random>
#include <vector>

#include <almq/almq.hpp>

namespace {

constexpr std::size_t share_size = 500'000;
constexpr int level_count = 64;

/// Stands for a rank's own measurements. No two ranks see the same distribution.
std::vector<double> measure(int rank) {
  std::mt19937_64 random(rank);
  std::lognormal_distribution<double> reading(0.5 * (rank % 4), 1);
  std::vector<double> values(share_size);
  for (double& value : values) value = reading(random);
  return values;
}

void send(const almq::Sketch& sketch, int to) {
  const std::vector<std::byte> bytes = sketch.save();
  MPI_Send(bytes.data(), static_cast<int>(bytes.size()), MPI_BYTE, to, 0, MPI_COMM_WORLD);
}

almq::Sketch receive(int from) {
  MPI_Status status;
  MPI_Probe(from, 0, MPI_COMM_WORLD, &status);
  int size = 0;
  MPI_Get_count(&status, MPI_BYTE, &size);
  std::vector<std::byte> bytes(size);
  MPI_Recv(bytes.data(), size, MPI_BYTE, from, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  return almq::Sketch::load(bytes);
}

/// Leaves the sketch of all the data on rank 0, after log2(ranks) rounds. MPI_Reduce would need
/// messages of one fixed size.
void reduce(almq::Sketch& sketch, int rank, int ranks) {
  for (int stride = 1; stride < ranks; stride *= 2) {
    if ((rank & stride) != 0) return send(sketch, rank - stride);
    if (rank + stride < ranks) sketch.merge(receive(rank + stride));
  }
}

/// Sending the levels, rather than designing on every rank, gives all ranks the same bits even
/// where their processors round differently.
void broadcast(std::vector<double>& levels) {
  int count = static_cast<int>(levels.size());
  MPI_Bcast(&count, 1, MPI_INT, 0, MPI_COMM_WORLD);
  levels.resize(count);
  MPI_Bcast(levels.data(), count, MPI_DOUBLE, 0, MPI_COMM_WORLD);
}

/// The mean squared error over the values of all ranks, on rank 0.
double measured_distortion(const almq::Codebook<double>& book, const std::vector<double>& values,
                           int ranks) {
  std::vector<double> quantized(values.size());
  book.quantize(values, quantized);
  double own = 0;
  for (std::size_t i = 0; i < values.size(); ++i) own += std::pow(values[i] - quantized[i], 2);
  double all = 0;
  MPI_Reduce(&own, &all, 1, MPI_DOUBLE, MPI_SUM, 0, MPI_COMM_WORLD);
  return all / static_cast<double>(share_size) / ranks;
}

/// Returns whether the design did on the data what the sketch predicted.
bool run(int rank, int ranks) {
  const std::vector<double> values = measure(rank);
  almq::Sketch sketch;
  sketch.add(values);
  reduce(sketch, rank, ranks);

  std::vector<double> levels;
  double predicted = 0;
  if (rank == 0) {
    const auto best = almq::design<almq::LloydMax>(sketch, level_count);
    levels.assign(best.levels().begin(), best.levels().end());
    predicted = best.distortion();
  }
  broadcast(levels);

  const double measured = measured_distortion(almq::Codebook<double>(levels), values, ranks);
  if (rank != 0) return true;
  std::printf("%d ranks, %llu values, %zu levels\n", ranks,
              static_cast<unsigned long long>(sketch.size()), levels.size());
  std::printf("distortion: %.6g from the sketch, %.6g on the values\n", predicted, measured);
  return sketch.size() == share_size * ranks && std::abs(measured / predicted - 1) < 1e-3;
}

}  // namespace

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  int rank = 0;
  int ranks = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  bool as_predicted = false;
  try {
    as_predicted = run(rank, ranks);
  } catch (const std::exception& error) {
    // The other ranks would wait for this one for ever.
    std::fprintf(stderr, "rank %d: %s\n", rank, error.what());
    MPI_Abort(MPI_COMM_WORLD, 1);
  }
  MPI_Finalize();
  return as_predicted ? 0 : 1;
}
