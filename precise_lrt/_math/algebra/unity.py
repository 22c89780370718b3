"""Whether a product of rational powers of rationals is exactly 1."""

from collections.abc import Iterable

import gmpy2
from gmpy2 import mpq, mpz


def is_one(factors: Iterable[tuple[mpq, mpq]]) -> bool:
    """Whether Π base^exponent is 1, for positive bases.

    The bases are factored into coprime integers, whose powers cannot cancel each other.
    """
    pending = [
        (part, sign * exponent)
        for base, exponent in factors
        for part, sign in ((base.numerator, 1), (base.denominator, -1))
    ]
    coprime: dict[mpz, mpq] = {}
    while pending:
        number, exponent = pending.pop()
        if number == 1 or not exponent:
            continue
        other = next((known for known in coprime if gmpy2.gcd(known, number) > 1), None)
        if other is None:
            coprime[number] = exponent
            continue
        common, power = gmpy2.gcd(other, number), coprime.pop(other)
        (rest, times), (other_rest, other_times) = (
            gmpy2.remove(x, common) for x in (number, other)
        )
        pending += [
            (rest, exponent),
            (other_rest, power),
            (common, times * exponent + other_times * power),
        ]
    return not coprime
