"""A Mersenne Twister emits the words of its state, tempered. So its state can hold a script."""

from functools import cache


@cache
def _tables() -> tuple[list[int], list[int]]:
    """The inverse of the twister's tempering, which is linear: a table for each half of a word."""
    import numpy as np

    half = np.arange(1 << 16, dtype=np.uint32)
    y = np.concatenate([half << 16, half])
    y ^= y >> 18
    y ^= (y << 15) & np.uint32(0xEFC60000)
    x = y
    for _ in range(4):
        x = y ^ ((x << 7) & np.uint32(0x9D2C5680))
    words = (x ^ (x >> 11) ^ (x >> 22)).tolist()
    return words[: 1 << 16], words[1 << 16 :]


def untempered(word: int) -> int:
    """The word of the state that comes out as this one."""
    high, low = _tables()
    return high[word >> 16] ^ low[word & 0xFFFF]
