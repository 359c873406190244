"""Checks what users pass. A wrong type is a TypeError, and a wrong shape an InputError."""

import logging
import operator
import os
from collections.abc import Iterable
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._native import InputError

PathLike = str | os.PathLike[str]
Pixels = tuple[NDArray[Any], str]
Real = TypeVar("Real", np.float32, np.float64)

# So that the difference of any two fits 64 bits.
MAX_NANOSECONDS = 4_600_000_000 * 10**9
COLOUR_ENCODINGS = {(): "mono8", (1,): "mono8", (3,): "rgb8", (4,): "rgba8"}
DEPTH_ENCODINGS: dict[np.dtype[Any], str] = {
    np.dtype(np.uint16): "16UC1",
    np.dtype(np.float32): "32FC1",
}


def warn(texts: Iterable[str]) -> None:
    for text in texts:
        logging.getLogger("stillmap").warning("%s", text)


def nanoseconds(name: str, value: int) -> int:
    try:
        whole = operator.index(value)
    except TypeError:
        kind = type(value).__name__
        raise TypeError(f"{name} must be an int of nanoseconds, not {kind}.") from None
    if abs(whole) > MAX_NANOSECONDS:
        raise InputError(f"{name} is {whole}, beyond the limit of 4.6e18.")
    return whole


def within(name: str, value: float, low: float, high: float) -> None:
    if not low <= value <= high:
        raise InputError(f"{name} is {value}, but must be from {low} to {high}.")


def reals(name: str, value: ArrayLike, dtype: type[Real], *shape: int | None) -> NDArray[Real]:
    """None in `shape` stands for any length. Only other types are copied."""
    expected = str(tuple("N" if size is None else size for size in shape)).replace("'", "")
    array = np.asarray(value)
    if array.dtype.kind not in "fiu":
        raise TypeError(f"{name} must be numbers of shape {expected}, not {array.dtype}.")
    if array.ndim != len(shape) or any(
        wanted not in (None, size) for wanted, size in zip(shape, array.shape, strict=True)
    ):
        raise InputError(f"{name} must have the shape {expected}, not {array.shape}.")
    array = array.astype(dtype, copy=False)
    # A field of a packed record can lie between multiples of its size.
    return array if array.flags.aligned else array.copy()


def colour(name: str, image: object) -> Pixels:
    expected = "uint8 of shape (height, width), (height, width, 3) or (height, width, 4)"
    array = _image_of(name, image, expected, [np.dtype(np.uint8)])
    if array.ndim < 2 or array.shape[2:] not in COLOUR_ENCODINGS or array.size == 0:
        raise InputError(f"{name} must be {expected}, not of shape {array.shape}.")
    if array.shape[2:] == (3,) and array.strides[2] == -1:
        return _in_rows(array[..., ::-1]), "bgr8"
    return _in_rows(array), COLOUR_ENCODINGS[array.shape[2:]]


def depth(image: object) -> Pixels:
    expected = "uint16, or float32 in metres, of shape (height, width)"
    array = _image_of("depth", image, expected, DEPTH_ENCODINGS)
    if array.ndim < 2 or array.shape[2:] not in ((), (1,)) or array.size == 0:
        raise InputError(f"depth must be {expected}, not of shape {array.shape}.")
    return _in_rows(array), DEPTH_ENCODINGS[array.dtype]


def _image_of(
    name: str, image: object, expected: str, dtypes: Iterable[np.dtype[Any]]
) -> NDArray[Any]:
    if not isinstance(image, np.ndarray):
        raise TypeError(f"{name} must be a NumPy array: {expected}, not {type(image).__name__}.")
    if image.dtype not in dtypes:
        raise TypeError(f"{name} must be {expected}, not {image.dtype}.")
    return image


def _in_rows(array: NDArray[Any]) -> NDArray[Any]:
    """Rows may have padding, as those of a crop do. Any other order is copied."""
    row = array[0]
    if row.flags.c_contiguous and array.flags.aligned and array.strides[0] >= row.nbytes:
        return array
    return np.array(array, order="C")
