"""Compresses a model's weights to about four bits in several formats, and compares them.

pip install './examples/python[example]'
python examples/python/compress_model.py [MODEL]
"""

import argparse
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from huggingface_hub import snapshot_download
from numpy.typing import NDArray
from safetensors import SafetensorError, safe_open
from tqdm import tqdm

import almq

Matrix = NDArray[Any]
# A format takes a matrix, and gives its size in bytes and a function that restores it.
Stored = tuple[int, Callable[[], Matrix]]


def in_blocks(codec: almq.BlockCodec, matrix: Matrix, search: bool = True) -> Stored:
    data = codec.encode(matrix, search=search)
    return data.size, lambda: codec.decode(data, matrix.shape)


def in_fitted_blocks(matrix: Matrix) -> Stored:
    codec = almq.design_blocks(matrix, 16, size=16, scale="log8")
    size, restore = in_blocks(codec, matrix)
    return size + codec.levels.nbytes, restore


def by_rows(matrix: Matrix) -> Stored:
    levels = almq.design_rows(matrix, 16).levels.astype(np.float16)
    books = almq.RowCodebooks(levels)
    codes = books.encode(matrix)
    return (codes.size + 1) // 2 + levels.nbytes, lambda: books.decode(codes, np.float32)


FORMATS: dict[str, Callable[[Matrix], Stored]] = {
    "NF4, usual scales": partial(in_blocks, almq.BlockCodec.nf4(), search=False),
    "NF4": partial(in_blocks, almq.BlockCodec.nf4()),
    "MXFP4": partial(in_blocks, almq.BlockCodec.mxfp4()),
    "Q4_0": partial(in_blocks, almq.BlockCodec.q4_0()),
    "IQ4_NL": partial(in_blocks, almq.BlockCodec.iq4_nl()),
    "Fitted, log8 per 16": in_fitted_blocks,
    "Lloyd-Max per row": by_rows,
}


@dataclass
class Total:
    size: int = 0
    squared_error: float = 0
    seconds: float = 0


def files_of(model: str) -> list[Path]:
    path = Path(model)
    if path.is_file():
        return [path]
    if not path.is_dir():
        path = Path(snapshot_download(model, allow_patterns="*.safetensors", ignore_patterns="*/*"))
    return sorted(path.glob("*.safetensors"))


def matrices_in(files: list[Path]) -> list[tuple[Path, str, int]]:
    """The file, name and size of each tensor of weights. Biases, norms and masks are left out."""
    found = []
    for file in files:
        with safe_open(file, "numpy") as tensors:
            for name in list(tensors.keys()):
                tensor = tensors.get_slice(name)
                shape, is_float = tensor.get_shape(), tensor.get_dtype() in ("F32", "F16", "BF16")
                if is_float and len(shape) > 1 and shape[0] > 1 and all(shape):
                    found.append((file, name, int(np.prod(shape))))
    return found


def sum_of_squares(matrix: Matrix) -> float:
    return float(np.einsum("ij,ij->", matrix, matrix, dtype=np.float64, casting="unsafe"))


def compare(model: str) -> None:
    matrices = matrices_in(files_of(model))
    if not matrices:
        raise ValueError("it has no safetensors file with a matrix of floats")
    count = sum(size for _, _, size in matrices)
    totals = {title: Total() for title in FORMATS}
    original_size, energy = 0, 0.0
    with tqdm(total=count * len(FORMATS), unit=" weights", unit_scale=True, leave=False) as bar:
        for file, name, _ in matrices:
            with safe_open(file, "numpy") as tensors:
                tensor = tensors.get_tensor(name)
            matrix = tensor.reshape(len(tensor), -1)
            original_size += matrix.nbytes
            energy += sum_of_squares(matrix)
            for title, store in FORMATS.items():
                start = time.perf_counter()
                try:
                    size, restore = store(matrix)
                except almq.InputError as error:
                    raise ValueError(f"{name} as {title}: {error}") from error
                totals[title].seconds += time.perf_counter() - start
                totals[title].size += size
                totals[title].squared_error += sum_of_squares(restore() - matrix)
                bar.update(matrix.size)

    print(f"{model}: {count:,} weights in {len(matrices)} matrices, {original_size / 1e6:.1f} MB")
    print(f"{'Format':<22}{'MB':>8}{'Bits':>7}{'Squared error':>15}{'Seconds':>9}")
    for title, total in totals.items():
        print(
            f"{title:<22}{total.size / 1e6:8.1f}{8 * total.size / count:7.2f}"
            f"{total.squared_error / (energy or 1):15.3%}{total.seconds:9.2f}"
        )
    print("The error is a share of the weights' sum of squares. The time is to design and encode.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument(
        "model",
        nargs="?",
        default="distilbert/distilgpt2",
        help="a safetensors file, a folder of them, or a model on Hugging Face (%(default)s)",
    )
    model = parser.parse_args().model
    try:
        compare(model)
    except (OSError, ValueError, SafetensorError) as error:
        sys.exit(f"{model}: {error}")


if __name__ == "__main__":
    main()
