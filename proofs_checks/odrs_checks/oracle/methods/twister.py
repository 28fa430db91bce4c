"""A Mersenne Twister emits the words of its state, tempered. So its state can hold a script."""

from functools import cache


@cache
def _tables() -> list[list[int]]:
    """The inverse of the twister's tempering, which is linear: a table for each third of a word."""
    import numpy as np

    third = np.arange(1 << 11, dtype=np.uint32)
    y = np.stack([third << 22, third << 11, third])
    y ^= y >> 18
    y ^= (y << 15) & np.uint32(0xEFC60000)
    x = y
    for _ in range(4):
        x = y ^ ((x << 7) & np.uint32(0x9D2C5680))
    tables: list[list[int]] = (x ^ (x >> 11) ^ (x >> 22)).tolist()
    return tables


def untempered(word: int) -> int:
    """The word of the state that comes out as this one."""
    high, middle, low = _tables()
    return high[word >> 22] ^ middle[word >> 11 & 0x7FF] ^ low[word & 0x7FF]
