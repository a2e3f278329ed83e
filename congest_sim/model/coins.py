"""The hash function behind every random draw, the same on all back ends."""

MIX_BITS = 62
GOLDEN, FIRST, SECOND = 0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9, 0x94D049BB133111EB
_WORD = (1 << 64) - 1


def mix(seed: int, value: int) -> int:
    """62 pseudo-random bits that depend only on `seed` and `value`.

    Nodes that hold the same seed can use it as shared coins. It is SplitMix64's output function.
    """
    x = (seed + (value + 1) * GOLDEN) & _WORD
    x = ((x ^ (x >> 30)) * FIRST) & _WORD
    x = ((x ^ (x >> 27)) * SECOND) & _WORD
    return (x ^ (x >> 31)) >> 2
