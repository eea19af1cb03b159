"""Writes the integration-by-parts identities of the one-loop bubble with two masses, as Kira exports such systems.

Usage: bubble.py 3 > bubble.kira, where 3 is the highest sum of the powers.
B[a,b] is the integral of 1/((k^2 - ma)^a ((k + p)^2 - mb)^b) in d dimensions, at p^2 = 1.
"""

import sys


def identity(own: int, other: int, mass: str) -> list[tuple[int, int, str]]:
    """From the derivative along the momentum of one line: the powers of that and of the other, and a coefficient."""
    return [
        (own, other, f"d-({2 * own + other})"),
        *([(own + 1, other, f"{-2 * own}*{mass}")] if own else []),
        *([(own - 1, other + 1, f"{-other}"), (own, other + 1, f"{other}*(1-ma-mb)")] if other else []),
    ]


def main(power: int) -> None:
    for a, b in ((a, total - a) for total in range(1, power + 1) for a in range(total + 1)):
        for terms in (identity(a, b, "ma"), [(y, x, weight) for x, y, weight in identity(b, a, "mb")]):
            # Numerators are left out of this example.
            if all(x >= 0 and y >= 0 for x, y, _ in terms):
                print("".join(f"B[{x},{y}]*({weight})\n" for x, y, weight in terms if x or y))


if __name__ == "__main__":
    main(int(sys.argv[1]))
