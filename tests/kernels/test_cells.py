"""The reader's kernels, against plain Python."""

from fractions import Fraction

import numpy as np
import pytest

from xlvar.kernels.cells import groups, quotients, scan


def test_cells_share_a_hash_if_they_differ_only_in_digits():
    cells = [b"12.50", b"99.01", b"125.0", b"", b"-12.50", b"1/:2", b"9" * 19]
    lengths = np.array([len(cell) for cell in cells], np.int32)
    starts = (np.cumsum(lengths) - lengths).astype(np.int32)
    hashes, digits = scan(np.frombuffer(b"".join(cells), np.uint8), starts, lengths)
    assert digits.tolist() == [1250, 9901, 1250, 0, 1250, 12, 10**19 - 1]
    assert hashes[0] == hashes[1]
    assert len(set(hashes.tolist())) == len(cells) - 1


@pytest.mark.parametrize("distinct", [0, 1, 16, 17, 40_000])
@pytest.mark.parametrize("spacing", [1, 2**40])
def test_keys_are_numbered_in_order_of_appearance(distinct, spacing):
    keys = np.random.default_rng(1).permutation(np.tile(np.arange(distinct, dtype=np.uint64) * spacing, 2))
    known = {}
    expected = [known.setdefault(key, (len(known), at))[0] for at, key in enumerate(keys.tolist())]
    codes, firsts = groups(keys)
    assert codes.tolist() == expected
    assert firsts.tolist() == [at for _, at in known.values()]


@pytest.mark.parametrize("length", [5, 16, 17, 19])
def test_a_quotient_is_the_nearest_float(length):
    digits = np.random.default_rng(length).integers(0, 10**length, 2_000, dtype=np.uint64)
    expected = [float(Fraction(number, -(10**14))) for number in digits.tolist()]
    assert quotients(digits, np.full(len(digits), -1e14)).tolist() == expected
