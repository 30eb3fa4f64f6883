"""Turns a user's arrays into those that `_native` reads, with no copy where it needs none."""

import math
import numbers
import sys
from collections.abc import Sequence
from decimal import Decimal
from typing import Any, TypeAlias

import ml_dtypes
import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from . import _native
from ._arguments import whole
from ._native import InputError

Array: TypeAlias = NDArray[Any]
Bytes: TypeAlias = bytes | bytearray | memoryview | NDArray[np.uint8]
Shape: TypeAlias = int | Sequence[int] | NDArray[np.integer[Any]]

BFLOAT16 = np.dtype(ml_dtypes.bfloat16)
# The types that the library's codecs read and write.
CODEC_TYPES = (*map(np.dtype, ["f8", "f4", "f2"]), BFLOAT16, *map(np.dtype, "bBhH"))
READABLE_TYPES = frozenset([*CODEC_TYPES, *map(np.dtype, ["?", "i4", "u4", "i8", "u8"])])


def as_array(name: str, values: Any) -> Array:
    """Any real numbers, as an array that `native` accepts."""
    array = _from_any_library(name, values)
    if array.dtype not in READABLE_TYPES:
        return _converted(name, array)
    flags = array.flags
    if flags.aligned and (flags.c_contiguous or not any(n % array.itemsize for n in array.strides)):
        return array
    return array.copy()


def _from_any_library(name: str, values: Any) -> Array:
    if type(values) is np.ndarray:
        return values
    if np.ma.is_masked(values):
        raise InputError(f"{name} has masked entries; pass its .compressed() or .filled(...)")
    if getattr(values, "requires_grad", False):
        values = values.detach()
    if hasattr(values, "__dlpack__") and not isinstance(values, np.ndarray):
        bits = _native.bfloat16_bits(values)
        if bits is not None:
            return np.asarray(bits.view(BFLOAT16))
    try:
        return np.asarray(values)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} is not an array of numbers: {error}") from error


def _converted(name: str, array: Array) -> Array:
    """For the rarer types: another byte order, long double, float8, Fraction and so on."""
    if (swapped := array.dtype.newbyteorder("=")) in READABLE_TYPES:
        return array.astype(swapped)
    if array.dtype == object:
        array = _with_nan_for_na(array)
        for entry in array.flat:
            if not isinstance(entry, numbers.Real | Decimal):
                raise InputError(f"{name} must hold real numbers, not {entry!r:.60}")
    elif not np.can_cast(array.dtype, np.float64, "same_kind") or "complex" in array.dtype.name:
        raise InputError(f"{name} has the type {array.dtype}; it must hold real numbers")
    try:
        with np.errstate(over="raise"):
            return array.astype(np.float64)
    except ArithmeticError:
        raise InputError(f"{name} has a number beyond the range of float64") from None


def _with_nan_for_na(objects: Array) -> Array:
    """pandas gives NaN for the gaps of a nullable Series, but its own NA for a DataFrame's."""
    pandas = sys.modules.get("pandas")
    if pandas is None:
        return objects
    gaps = np.array([entry is pandas.NA for entry in objects.flat], bool)
    return np.where(gaps.reshape(objects.shape), math.nan, objects)


def native(array: Array) -> _native.Array:
    """A view of the same memory. It must have at least one axis."""
    if array.dtype.type is ml_dtypes.bfloat16:
        return _native.Array(array.view(np.uint16), True)
    return _native.Array(array, False)


def native_list(array: Array) -> _native.Array:
    """The same for a call that ignores the shape. Long runs along the last axis read fastest."""
    if array.ndim == 1:
        return native(array)
    return native(array.reshape(-1) if array.flags.c_contiguous else array.squeeze())


def weights_for(values: Array, weights: ArrayLike) -> Array:
    array = as_array("weights", weights)
    try:
        return np.broadcast_to(array, values.shape)
    except ValueError:
        raise InputError(
            f"weights has the shape {array.shape}; it must broadcast to that of the values, "
            f"{values.shape}"
        ) from None


def number_list(name: str, values: ArrayLike) -> list[float]:
    if isinstance(values, tuple) and not values:  # The usual default.
        return []
    array = as_array(name, values)
    if array.ndim > 1:
        raise InputError(f"{name} has the shape {array.shape}; it must be a flat list")
    floats: list[float] = array.astype(np.float64).reshape(-1).tolist()
    return floats


def frozen(values: ArrayLike) -> Array:
    array = np.asarray(values)
    array.setflags(write=False)
    return array


def chosen_type(dtype: DTypeLike, choices: Sequence[np.dtype[Any]] = CODEC_TYPES) -> np.dtype[Any]:
    for choice in choices:
        if choice == dtype:
            return choice
    raise InputError(f"dtype is {dtype!r}; it must be one of {', '.join(map(str, choices))}")


def code_type(count: int) -> type[np.uint8 | np.uint16]:
    return np.uint8 if count <= 256 else np.uint16


def as_codes(codes: ArrayLike, count: int) -> Array:
    """Contiguous codes of 8 or 16 bits. The library checks those that already have such a type."""
    array = as_array("codes", codes)
    if array.dtype not in (np.uint8, np.uint16):
        if array.size and array.dtype.kind not in "biu":
            raise InputError(f"codes has the type {array.dtype}; it must hold integers")
        if array.size and (array.min() < 0 or array.max() >= count):
            at = np.argmax((array < 0) | (array >= count))
            raise InputError(f"codes[{at}] is {array.flat[at]}; it must be from 0 to {count - 1}")
        array = array.astype(code_type(count))
    return np.asarray(array, order="C")


def as_bytes(data: Bytes) -> NDArray[np.uint8]:
    if isinstance(data, bytes | bytearray | memoryview):
        return np.frombuffer(data, np.uint8)
    array = as_array("data", data)
    if array.dtype != np.uint8:
        raise InputError(f"data has the type {array.dtype}; it must be bytes or an array of uint8")
    return array.ravel()


def as_shape(shape: Shape) -> tuple[tuple[int, ...], int]:
    """The shape as a tuple, and its number of elements."""
    given = shape.tolist() if isinstance(shape, np.ndarray) else shape
    lengths = tuple(whole("shape", n) for n in (given if isinstance(given, Sequence) else [given]))
    return lengths, whole("the size of the shape", math.prod(lengths))


def require_size(data: Array, expected: int, what: str) -> None:
    if data.size != expected:
        raise InputError(f"data has {data.size} bytes; {what} take {expected}")


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}" + ("" if count == 1 else "s")


def shown(array: Array) -> str:
    return np.array2string(
        array, max_line_width=1000, precision=6, separator=", ", threshold=16, suppress_small=False
    )
