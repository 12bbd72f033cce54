"""The reader's loops over a column's cells."""

import numpy as np
from numpy.typing import NDArray

from xlvar.base.arrays import Floats, Ints
from xlvar.kernels.jit import kernel

_ZERO, _TEN = np.uint64(ord("0")), np.uint64(10)
_FNV_START, _FNV_PRIME = np.uint64(0xCBF29CE484222325), np.uint64(0x100000001B3)
MIXER = np.uint64(0x9E3779B97F4A7C15)
"""Spreads small numbers over all 64 bits."""


@kernel
def scan(
    letters: NDArray[np.uint8], starts: NDArray[np.int32], lengths: NDArray[np.int32]
) -> tuple[NDArray[np.uint64], NDArray[np.uint64]]:
    """A hash (FNV-1a) of each cell's text with every digit as 0, and the cell's digits as one number."""
    shapes, digits = np.empty(len(starts), np.uint64), np.empty(len(starts), np.uint64)
    for cell in range(len(starts)):
        shape, number = _FNV_START, np.uint64(0)
        # Unsigned, to spare each byte the check for a negative index.
        for at in range(np.uint64(starts[cell]), np.uint64(starts[cell] + lengths[cell])):
            letter = np.uint64(letters[at])
            if letter - _ZERO < _TEN:
                number, letter = number * _TEN + (letter - _ZERO), _ZERO
            shape = (shape ^ letter) * _FNV_PRIME
        shapes[cell], digits[cell] = shape, number
    return shapes, digits


@kernel
def groups(keys: NDArray[np.uint64]) -> tuple[Ints, Ints]:
    """A code for each key, numbered in order of appearance, and where each code first occurs."""
    codes, firsts = np.empty(len(keys), np.int64), np.empty(len(keys), np.int64)
    bits, count, at = 6, 0, 0
    slots = np.zeros(1 << bits, np.int32)
    while at < len(keys):
        slot = np.int64((keys[at] * MIXER) >> np.uint64(64 - bits))
        while slots[slot] and keys[firsts[slots[slot] - 1]] != keys[at]:
            slot = (slot + 1) % len(slots)
        if not slots[slot]:
            firsts[count], slots[slot] = at, count + 1
            count += 1
        codes[at] = slots[slot] - 1
        at += 1
        if 4 * count > len(slots):
            # Most columns have few distinct keys, so the table starts small, and a full one starts afresh.
            bits, count, at = bits + 3, 0, 0
            slots = np.zeros(1 << bits, np.int32)
    return codes, firsts[:count]


@kernel
def _halves(value: float) -> tuple[float, float]:
    scaled = value * (2.0**27 + 1)
    high = scaled - (scaled - value)
    return high, value - high


@kernel
def quotients(digits: NDArray[np.uint64], divisors: Floats) -> Floats:
    """Digits over their divisors. Beyond a float's 53 bits, the remainder corrects it (Dekker's product)."""
    values = np.empty(len(digits))
    for at in range(len(digits)):
        rounded, divisor = float(digits[at]), divisors[at]
        quotient = values[at] = rounded / divisor
        if rounded >= 2.0**53:
            lost, product = np.int64(digits[at] - np.uint64(rounded)), quotient * divisor
            (a, a_low), (b, b_low) = _halves(quotient), _halves(divisor)
            error = ((a * b - product) + a * b_low + a_low * b) + a_low * b_low
            values[at] += ((rounded - product) - error + lost) / divisor
    return values
