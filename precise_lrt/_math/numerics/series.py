"""Truncated power series and polynomials, as lists of coefficients from degree 0."""

import math
from collections.abc import Iterable, Sequence
from operator import mul
from typing import Any


def exp_series(series: Sequence[Any]) -> list[Any]:
    """exp of a series whose constant term is taken as 0."""
    result: list[Any] = [1]
    slopes = derivative(series)
    for n in range(1, len(series)):
        result.append(dot(slopes, reversed(result)) / n)
    return result


def moments_from_cumulants(cumulants: Sequence[Any]) -> list[Any]:
    """The raw moments of order 0, 1, …"""
    series = [0, *(value / math.factorial(k) for k, value in enumerate(cumulants, 1))]
    return [value * math.factorial(k) for k, value in enumerate(exp_series(series))]


def product(left: Sequence[Any], right: Sequence[Any]) -> list[Any]:
    result: list[Any] = [0] * (len(left) + len(right) - 1)
    for i, a in enumerate(left):
        for j, b in enumerate(right):
            result[i + j] += a * b
    return result


def combination(weights: Sequence[Any], polynomials: Sequence[Sequence[Any]]) -> list[Any]:
    """A linear combination of polynomials."""
    result: list[Any] = [0] * max(map(len, polynomials))
    for weight, polynomial in zip(weights, polynomials, strict=True):
        for i, coefficient in enumerate(polynomial):
            result[i] += weight * coefficient
    return result


def value_at(polynomial: Sequence[Any], x: Any) -> Any:
    result = 0
    for coefficient in reversed(polynomial):
        result = result * x + coefficient
    return result


def derivative(polynomial: Sequence[Any]) -> list[Any]:
    return [k * coefficient for k, coefficient in enumerate(polynomial)][1:]


def determinant(matrix: Sequence[Sequence[Sequence[Any]]]) -> list[Any]:
    """The determinant of a small matrix of polynomials, by cofactor expansion."""
    if len(matrix) == 1:
        return list(matrix[0][0])
    terms = [
        product(entry, determinant([[*row[:j], *row[j + 1 :]] for row in matrix[1:]]))
        for j, entry in enumerate(matrix[0])
    ]
    return combination([(-1) ** j for j in range(len(terms))], terms)


def dot(one: Iterable[Any], other: Iterable[Any]) -> Any:
    return sum(map(mul, one, other))
