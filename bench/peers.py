"""Times almq beside the published packages that do the same work. bench/peers runs this."""

import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from importlib.metadata import version
from typing import Any

import ckwrap
import flash1dkmeans
import jenkspy
import kmeans1d
import komm
import numpy as np
from numpy.typing import NDArray
from scipy import integrate
from sklearn.cluster import KMeans
from tqdm import tqdm

import almq

Array = NDArray[Any]
# The levels, and the code of each value.
Clusters = tuple[Any, Any]
Method = Callable[[Array, int, Array | None], Clusters]


def by_almq(values: Array, count: int, weights: Array | None, rule: str = "lloyd-max") -> Clusters:
    q = almq.design(values, count, rule, weights=weights)
    return q.levels, q.encode(values)


def by_almq_sketch(values: Array, count: int, weights: Array | None) -> Clusters:
    sketch = almq.Sketch()
    sketch.add(values, weights)
    q = almq.design(sketch, count)
    return q.levels, q.encode(values)


def by_kmeans1d(values: Any, count: int, _: Array | None) -> Clusters:
    found = kmeans1d.cluster(values, count)
    return found.centroids, found.clusters


def by_ckwrap(values: Array, count: int, weights: Array | None) -> Clusters:
    found = ckwrap.ckmeans(values, count, weights)
    return found.centers, found.labels


def by_ckwrap_medians(values: Array, count: int, _: Array | None) -> Clusters:
    found = ckwrap.ckmedians(values, count)
    return found.centers, found.labels


def by_jenkspy(values: Any, count: int, _: Array | None) -> Clusters:
    codes = np.searchsorted(jenkspy.jenks_breaks(values, count)[1:-1], values)
    return np.bincount(codes, values) / np.bincount(codes), codes


def by_flash1dkmeans(values: Array, count: int, weights: Array | None) -> Clusters:
    levels, codes = flash1dkmeans.kmeans_1d(values, count, sample_weights=weights, random_state=1)
    return levels, codes


def by_scikit_learn(values: Array, count: int, weights: Array | None) -> Clusters:
    found = KMeans(count, random_state=1).fit(values[:, None], sample_weight=weights)
    return found.cluster_centers_[:, 0], found.labels_


METHODS: dict[str, Method] = {
    "almq": by_almq,
    "almq, from a sketch": by_almq_sketch,
    "kmeans1d": by_kmeans1d,
    "ckwrap": by_ckwrap,
    "jenkspy": by_jenkspy,
    "flash1dkmeans": by_flash1dkmeans,
    "scikit-learn": by_scikit_learn,
}


@dataclass
class Job:
    title: str
    # The first entrant is almq.
    entrants: dict[str, Callable[[], Any]]
    # The error of an entrant's result, computed without almq.
    error: Callable[[Any], float]


def mean_error(values: Array, weights: Array | None, power: int, found: Clusters) -> float:
    levels, codes = map(np.asarray, found)
    return float(np.average(np.abs(levels[codes] - values) ** power, weights=weights))


def methods_for(size: int, weighted: bool) -> dict[str, Method]:
    left_out = {
        "almq, from a sketch": size < 1_000_000,  # Too few values gain nothing from one.
        "jenkspy": weighted or size > 10_000,  # Its time grows as the square of the size.
        "kmeans1d": weighted,
    }
    return {name: method for name, method in METHODS.items() if not left_out.get(name)}


def on_values(title: str, values: Array, count: int, weights: Array | None = None) -> Job:
    methods = methods_for(values.size, weights is not None)
    return Job(
        f"{values.size:,} {title}, K = {count}",
        {name: partial(method, values, count, weights) for name, method in methods.items()},
        partial(mean_error, values, weights, 2),
    )


def on_medians(title: str, values: Array, count: int) -> Job:
    return Job(
        f"{values.size:,} {title}, K = {count}, absolute error",
        {
            "almq": partial(by_almq, values, count, None, "least-absolute"),
            "ckwrap": partial(by_ckwrap_medians, values, count, None),
        },
        partial(mean_error, values, None, 1),
    )


def on_rows(title: str, matrix: Array, count: int) -> Job:
    def all_at_once() -> list[Clusters]:
        books = almq.design_rows(matrix, count)
        return list(zip(books.levels, books.encode(matrix), strict=True))

    def one_by_one(method: Method) -> list[Clusters]:
        return [method(row, count, None) for row in matrix]

    def error(rows: list[Clusters]) -> float:
        pairs = zip(matrix, rows, strict=True)
        return float(np.mean([mean_error(row, None, 2, found) for row, found in pairs]))

    methods = methods_for(matrix.shape[1], weighted=False)
    entrants = {name: partial(one_by_one, method) for name, method in methods.items()}
    title = f"{len(matrix)} rows of {matrix.shape[1]:,} {title}, K = {count}"
    return Job(title, {**entrants, "almq": all_at_once}, error)


def on_normal_density(count: int) -> Job:
    ends = -6.0, 6.0

    def pdf(x: Any) -> Any:
        return np.exp(-x * x / 2) / np.sqrt(2 * np.pi)

    def error(levels: Array) -> float:
        def integrand(x: float, level: float) -> Any:
            return (x - level) ** 2 * pdf(x)

        edges = [ends[0], *(levels[1:] + levels[:-1]) / 2, ends[1]]
        return float(
            sum(integrate.quad(integrand, *edges[k : k + 2], (levels[k],))[0] for k in range(count))
        )

    return Job(
        f"A normal density as a Python function, K = {count}",
        {
            "almq": lambda: almq.design(pdf, count, support=ends).levels,
            "komm": lambda: komm.LloydMaxQuantizer(pdf, ends, count).levels,
        },
        error,
    )


def jobs() -> Iterator[Job]:
    random = np.random.default_rng(1)
    yield on_values("lognormal values", random.lognormal(size=100), 5)
    yield on_values("lognormal values", random.lognormal(size=10_000), 8)
    yield on_values("normal values", random.normal(size=1_000_000), 16)
    yield on_values("lognormal values", random.lognormal(size=100_000), 256)
    weights = random.exponential(size=100_000)
    yield on_values("weighted normal values", random.normal(size=100_000), 16, weights)
    yield on_medians("lognormal values", random.lognormal(size=100_000), 16)
    yield on_rows("Student's t values", random.standard_t(5, size=(64, 4096)), 16)
    yield on_normal_density(8)
    yield on_normal_density(64)


def fastest_times(entrants: dict[str, Callable[[], Any]]) -> dict[str, float]:
    """Processor time in interleaved rounds: at least 3, and up to 100 within a second for each."""
    times: dict[str, list[float]] = {name: [] for name in entrants}
    for _ in range(100):
        for name, call in entrants.items():
            if len(times[name]) < 3 or sum(times[name]) < 1:
                start = time.process_time()
                call()
                times[name].append(time.process_time() - start)
    return {name: min(taken) for name, taken in times.items()}


def three_digits(number: float) -> str:
    return f"{number:,.0f}" if number >= 99.95 else f"{number:#.3g}"


def table_rows(job: Job) -> Iterator[str]:
    # These calls also warm up, which compiles flash1dkmeans.
    errors = {name: job.error(call()) for name, call in job.entrants.items()}
    times = fastest_times(job.entrants)
    for name in job.entrants:
        excess = errors[name] / errors["almq"] - 1
        cells = [
            job.title if name == "almq" else "",
            name,
            three_digits(1e3 * times[name]),
            three_digits(times[name] / times["almq"]),
            f"{errors[name]:.6g}",
            "0" if abs(excess) < 1e-12 else f"{100 * excess:.2g}%".replace("e+0", "e"),
        ]
        yield f"| {' | '.join(cells)} |"


def main() -> None:
    chosen = [job for job in jobs() if " ".join(sys.argv[1:]) in job.title]
    if not chosen:
        sys.exit("No job's title has that. They are:\n" + "\n".join(job.title for job in jobs()))
    packages = [name for name in METHODS if "," not in name] + ["komm", "numpy"]
    print(", ".join(f"{name} {version(name)}" for name in packages), end="\n\n")
    print("| Job | Package | ms | Time over almq's | Error | Above almq's |")
    print("|---|---|--:|--:|--:|--:|")
    for job in tqdm(chosen, leave=False, disable=None):
        tqdm.write("\n".join(table_rows(job)))


if __name__ == "__main__":
    main()
