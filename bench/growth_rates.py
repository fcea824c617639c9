"""Estimates the limit of a(n)/a(n-1) for b-files: `python3 bench/growth_rates.py docs/b-files/*`.

The last ratios are extrapolated to 1/n = 0 by polynomials in 1/n. Digits on which the degrees agree are likely right.
"""

import sys
from fractions import Fraction
from math import prod
from pathlib import Path


def limit(terms: dict[int, int], degree: int) -> float:
    last = sorted(terms)[-degree - 1 :]
    weights = [prod(Fraction(n, n - other) for other in last if other != n) for n in last]
    return float(
        sum(weight * Fraction(terms[n], terms[n - 1]) for n, weight in zip(last, weights, strict=True))
    )


if __name__ == "__main__":
    for name in sys.argv[1:]:
        terms = {int(n): int(term) for n, term in map(str.split, Path(name).read_text().splitlines())}
        print(name, *(f"{limit(terms, degree):.9g}" for degree in (0, 2, 4, 6)), sep="\t")
