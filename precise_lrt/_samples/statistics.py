"""Each statistic as a product of powers of determinants and rationals, and its logarithm."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import accumulate, pairwise

import gmpy2
from gmpy2 import mpfr, mpq

from precise_lrt import _limits
from precise_lrt._errors import DataError, PrecisionError
from precise_lrt._numerics.precision import fsum, size_bits, working
from precise_lrt._samples import matrices
from precise_lrt._samples.determinant import Determinant
from precise_lrt._samples.matrices import Matrix
from precise_lrt._samples.noise import Noise, Probe, noise_of
from precise_lrt._samples.summary import Summary
from precise_lrt._samples.unity import is_one

#: Λ = Π base^exponent. Determinants come first, so that they report degenerate data.
Term = tuple[Determinant | mpq, mpq]

# Below 2^−this, W is under the least supported value.
_ZERO_BITS = 7 * _limits.MAX_W_EXPONENT // 2
_EXACT_CHECK_BITS = 512


def rounding_warning(terms: Sequence[Term]) -> str | None:
    """After `minus_log`: which column is collinear with others but for its rounding, if any."""
    warnings = (base.rounding_warning() for base, _ in terms if isinstance(base, Determinant))
    return next(filter(None, warnings), None)


def minus_log(terms: Sequence[Term], bits: int) -> mpfr:
    """W, to `bits` bits both relatively and absolutely. The logarithms cancel as Λ nears 1."""
    extra = 64
    while True:
        with working(bits + extra + 64):
            w = -fsum(
                exponent
                * (base.log(bits + extra) if isinstance(base, Determinant) else gmpy2.log(base))
                for base, exponent in terms
            )
            if w and size_bits(1 / w) + 16 < extra:
                if w < 0:
                    raise DataError("Λ exceeds 1: a matrix given is not positive semidefinite")
                return w
        if extra == _EXACT_CHECK_BITS and is_one(_exact_factors(terms)):
            with working(bits):
                return mpfr(0)
        if extra > _ZERO_BITS:
            raise PrecisionError(f"W is not 0, but below the limit of 1e-{_limits.MAX_W_EXPONENT}")
        extra = min(8 * extra, _ZERO_BITS + 1)


def _exact_factors(terms: Sequence[Term]) -> Iterator[tuple[mpq, mpq]]:
    for base, exponent in terms:
        yield (base.exact() if isinstance(base, Determinant) else mpq(base)), exponent


class Terms:
    """Builds the terms of one summary's statistics."""

    def __init__(self, summary: Summary) -> None:
        self._summary, self._width = summary, summary.width
        self._names = [f"column {name!r}" for name in summary.names]
        self._within = " within groups" if len(summary.groups) > 1 else ""
        self._df = summary.size - len(summary.groups)

    def determinant(
        self, matrix: Matrix, exponent: mpq | int, where: str = "", probe: Probe | None = None
    ) -> Term:
        return Determinant(matrix, self._names, where, probe), mpq(exponent) / self._width

    def _probe(self, df: mpq, scale: mpq | int = 1) -> Probe:
        """For `scale` times a matrix of sums of squares with these degrees of freedom."""
        return Probe(self._noise, df, mpq(scale), self._width)

    @cached_property
    def _noise(self) -> list[Noise]:
        return noise_of(self._summary)

    def _scatter(self, scatter: Matrix) -> Term:
        return self.determinant(scatter, 1, self._within, self._probe(self._df))

    def _blocks(self, matrix: Matrix, orders: Sequence[int]) -> Iterator[tuple[Matrix, int]]:
        for start, stop in pairwise(accumulate(orders, initial=0)):
            yield matrices.block(matrix, start * self._width, stop * self._width), stop - start

    def _trace(self, matrix: Matrix) -> mpq:
        return sum(row[k] for k, row in enumerate(matrix)) / self._width

    def _along_ones(self, matrix: Matrix) -> mpq:
        """The sum of the entries over the order: the scatter of the variables' sum."""
        return sum(map(sum, matrix)) / len(matrix)

    def independence(self, orders: Sequence[int]) -> list[Term]:
        scatter = self._summary.within()
        parts = [self.determinant(part, -1) for part, _ in self._blocks(scatter, orders)]
        return [self._scatter(scatter), *parts]

    def block_sphericity(self, orders: Sequence[int]) -> list[Term]:
        scatter = self._summary.within()
        parts = [(self._trace(part) / p, mpq(-p)) for part, p in self._blocks(scatter, orders)]
        return [self._scatter(scatter), *parts]

    def compound_symmetry(self, orders: Sequence[int]) -> list[Term]:
        scatter = self._summary.within()
        terms = [self._scatter(scatter)]
        for part, p in self._blocks(scatter, orders):
            terms.append((along := self._along_ones(part), mpq(-1)))
            if p > 1:
                terms.append(((self._trace(part) - along) / (p - 1), mpq(1 - p)))
        return terms

    def repeated_sphericity(self) -> list[Term]:
        """Sphericity of orthonormal contrasts, without their square roots.

        The differences D from the first variable span the same space, and det DD′ = p.
        """
        a, width, p = self._summary.within(), self._width, len(self._names)
        rest = range(width, len(a))
        differences = [
            [a[i][j] - a[i % width][j] - a[i][j % width] + a[i % width][j % width] for j in rest]
            for i in rest
        ]
        names = [f"the difference of {name} from {self._names[0]}" for name in self._names[1:]]
        noise = [own.plus(self._noise[0]) for own in self._noise[width:]]
        probe = self._probe(self._df)._replace(noise=noise)
        return [
            (Determinant(differences, names, self._within, probe), mpq(1, width)),
            (mpq(p), mpq(-1)),
            ((self._trace(a) - self._along_ones(a)) / (p - 1), mpq(1 - p)),
        ]

    def wilks(self, error: Matrix, total: Matrix, where: str, df: mpq | None) -> list[Term]:
        probe = None if df is None else self._probe(df)
        return [self.determinant(error, 1, where, probe), self.determinant(total, -1)]

    def equal_means(self) -> list[Term]:
        return self.wilks(
            self._summary.within(), self._summary.about_grand_mean(), self._within, self._df
        )

    def groups_against(self, pooled: Matrix, unbiased: bool) -> list[Term]:
        """Π det(A_g / k_g)^(k_g / k) / det(pooled / k), where k_g is ν_g or n_g."""
        groups = self._summary.groups
        weights = [group.size - unbiased for group in groups]
        total = sum(weights)
        terms = [
            self.determinant(
                matrices.times(group.scatter, 1 / weight),
                weight / total,
                f" in group {group.label!r}",
                self._probe(group.size - 1, 1 / weight),
            )
            for group, weight in zip(groups, weights, strict=True)
        ]
        return [*terms, self.determinant(matrices.times(pooled, 1 / total), -1)]


def require_observations(summary: Summary, p: int, *, each_group: bool) -> None:
    if each_group:
        for group in summary.groups:
            if group.size <= p:
                count = "one observation" if group.size == 1 else f"{group.size} observations"
                raise DataError(
                    f"group {group.label!r} has only {count}; {p} variables need at least {p + 1}"
                )
    size, least = summary.size, p + len(summary.groups)
    if size <= least - 1:
        where = f" in {len(summary.groups)} groups" if len(summary.groups) > 1 else ""
        raise DataError(
            f"too few observations: {p} variables{where} need at least {least}, not {size}"
        )
