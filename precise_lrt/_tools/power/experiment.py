"""Drawing a test's statistic under a true alternative, in batches of float64.

Bartlett's decomposition gives a Wishart matrix from p(p + 1)/2 variables, whatever the sample size.
"""

import math
from collections.abc import Iterable
from fractions import Fraction

import numpy as np
from gmpy2 import mpq
from numpy.random import Generator

from precise_lrt._common import limits
from precise_lrt._errors import ParameterError, PrecisionError
from precise_lrt._inference.hypotheses.common.description import Eigenvalues
from precise_lrt._inference.hypotheses.registry import HYPOTHESES
from precise_lrt._inference.stacks.stack import Matrices
from precise_lrt._inference.stacks.statistic import stacked_w
from precise_lrt._math.exact import exact
from precise_lrt._math.float64.floats import EPSILON, Floats
from precise_lrt._math.laws.law import AnyLaw
from precise_lrt._math.laws.parameters import dfs_of
from precise_lrt._tools.power.eigenvalues import two_sets
from precise_lrt._tools.power.matrices import PlannedMatrices

# The matrix entries in one batch. Each batch has its own seed, so another size gives other draws.
_BATCH_ENTRIES = 1 << 17
# A statistic's rounding error is taken as this many times p · ε · the condition number.
_ROUNDING = 16


class Experiment:
    """A test and the truth that it meets, as a worker needs them.

    With noncentralities as the truth, the law must be one of E and H.
    """

    def __init__(self, law: AnyLaw, truth: list[mpq] | PlannedMatrices, level: mpq) -> None:
        given, hypothesis = law.parameters, HYPOTHESES[law.name]
        self._law, self._p, self._needs = law, hypothesis.order(given), hypothesis.stacked_inputs
        self._is_linear_model = "df_error" in given
        self._dfs = [given["df_error"]] if self._is_linear_model else dfs_of(given)
        if (entries := len(self._dfs) * self._p**2) > limits.MAX_SIMULATED_ENTRIES:
            raise ParameterError(
                f"a simulation takes groups × p² up to {limits.MAX_SIMULATED_ENTRIES:,}"
            )
        self.batch = max(_BATCH_ENTRIES // entries, 1)
        try:
            condition = (
                self._of_values(truth) if isinstance(truth, list) else self._of_matrices(truth)
            )
        except (OverflowError, np.linalg.LinAlgError):
            raise PrecisionError(
                "the effect is too extreme or too nearly singular for float64"
            ) from None
        self._margin = _ROUNDING * self._p * EPSILON * condition * float(law.exponent)
        self._critical = float(exact(law, 15).isf(level))

    def _of_values(self, eigenvalues: list[mpq]) -> float:
        """Keep a square root of Σ or of the noncentrality matrix. Return the condition number."""
        roots = np.sqrt(np.array([value for value in eigenvalues if value], float))
        if self._is_linear_model:
            self._shifts, self._roots = np.eye(self._p, len(roots)) * roots, list[Matrices]()
            return float(1 + (roots**2).sum() / self._dfs[0])
        cov = np.eye(self._p)
        if HYPOTHESES[self._law.name].eigenvalues is Eigenvalues.VARIANCES:
            cov *= roots**2
        else:
            first = np.arange(len(roots))
            second = first + two_sets(self._law)[0]
            cov[first, second] = cov[second, first] = roots
        self._roots = [np.linalg.cholesky(cov)]
        return _condition(cov)

    def _of_matrices(self, truth: PlannedMatrices) -> float:
        width = truth.width
        covs = [np.array(cov, float) for cov in truth.covs]
        if "pseudo" in self._needs:
            # A square root for the real and imaginary parts, as real variables.
            parts = np.linalg.cholesky(covs[0] / 2)
            self._roots = [parts[::2] + 1j * parts[1::2]]
        else:
            self._roots = [np.linalg.cholesky(_plain(cov, width)) for cov in covs]
            self._roots *= len(self._dfs) // len(covs)
        if self._is_linear_model:
            assert truth.means
            real, imaginary = np.array([truth.means.real, truth.means.imaginary], float)
            rows = (real + 1j * imaginary if truth.is_complex else real) * math.sqrt(truth.repeats)
            self._shifts = np.linalg.solve(self._roots[0], rows.T)
            return _condition(covs[0]) * float(1 + (abs(self._shifts) ** 2).sum() / self._dfs[0])
        self._means = np.zeros((len(self._dfs), self._p))
        if truth.means:
            # Only differences matter, and rounding the means first could lose them.
            parts = np.array([truth.means.real, truth.means.imaginary])
            real, imaginary = (parts - parts[:, :1]).astype(float)
            self._means = real + 1j * imaginary if truth.is_complex else real
        if truth.sigma:
            covs.append(np.array(truth.sigma, float))
            self._sigma = _plain(covs[-1], width)
        return max(map(_condition, covs))

    def counts(self, seed: int, draws: int, batches: Iterable[int]) -> list[str]:
        """How many draws of these batches reject, and how many float64 cannot decide."""
        statistic, rejected, accepted, drawn = HYPOTHESES[self._law.name].stacked, 0, 0, 0
        assert statistic
        draw = self._error_and_hypothesis if self._is_linear_model else self._covariances
        for batch in batches:
            count = min(self.batch, draws - batch * self.batch)
            stacks = draw(np.random.default_rng([batch, seed]), count)
            excess = stacked_w(self._law, statistic, self._p, stacks) - self._critical
            rejected += (excess > self._margin).sum()
            accepted += (excess < -self._margin).sum()
            drawn += count
        return [str(rejected), str(drawn - rejected - accepted)]

    def _error_and_hypothesis(self, rng: Generator, count: int) -> dict[str, Matrices]:
        """H is the squares of a row with a mean for each noncentrality, and of the other rows."""
        p, error, rank = self._p, self._dfs[0], self._law.parameters["df_hypothesis"]
        is_complex = self._law.field == "complex"
        shifted = _normal(rng, (count, *self._shifts.shape), is_complex) + self._shifts
        others = _bartlett(rng, count, p, rank - self._shifts.shape[1], is_complex)
        factors = _bartlett(rng, count, p, error, is_complex), np.concatenate([shifted, others], 2)
        if self._roots:  # Without a pattern, Σ = I will do.
            factors = self._roots[0] @ factors[0], self._roots[0] @ factors[1]
        return {"cov": _squares(factors[0], error), "hypothesis_cov": _squares(factors[1], rank)}

    def _covariances(self, rng: Generator, count: int) -> dict[str, Matrices]:
        is_complex = self._law.field == "complex" and "pseudo" not in self._needs
        groups = list(zip(self._roots, self._dfs, strict=True))
        factors = [
            root @ _bartlett(rng, count, root.shape[1], df, is_complex) for root, df in groups
        ]
        covs = list(map(_squares, factors, self._dfs))
        stacks = {"cov": np.stack(covs, axis=1) if len(covs) > 1 else covs[0]}
        if "means" in self._needs:
            errors = [
                _normal(rng, (count, self._p), is_complex) @ root.T / math.sqrt(df + 1)
                for root, df in groups
            ]
            stacks["means"] = self._means + np.stack(errors, axis=1)
        if "pseudo" in self._needs:
            stacks["pseudo"] = factors[0] @ factors[0].swapaxes(1, 2) / float(self._dfs[0])
        return stacks | ({"sigma": self._sigma} if "sigma" in self._needs else {})


def _plain(matrix: Floats, width: int) -> Matrices:
    """A complex matrix from the real one that holds it. A real matrix stays as it is."""
    return matrix if width == 1 else matrix[::2, ::2] + 1j * matrix[1::2, ::2]


def _condition(cov: Floats) -> float:
    """What multiplies the rounding error of log det: the correlations' condition, and its size."""
    np.linalg.cholesky(cov)
    scales = np.sqrt(cov.diagonal())
    return float(np.linalg.cond(cov / scales / scales[:, np.newaxis]) + abs(np.log(scales)).max())


def _squares(factor: Matrices, df: Fraction) -> Matrices:
    """The mean squares and products. A group of one has none."""
    squares: Matrices = factor @ np.ascontiguousarray(factor.conj().swapaxes(1, 2))
    return squares / float(df or 1)


def _normal(rng: Generator, shape: tuple[int, ...], is_complex: bool) -> Matrices:
    if not is_complex:
        return rng.standard_normal(shape)
    return rng.normal(0, math.sqrt(0.5), (*shape, 2)).view(complex)[..., 0]


def _bartlett(rng: Generator, count: int, p: int, df: Fraction, is_complex: bool) -> Matrices:
    """Triangular T for which TT* is a standard Wishart matrix. With df < p, T has df columns."""
    if df <= p - 1 and df.denominator > 1:
        raise ParameterError(
            f"no Wishart matrix of order {p} has {df} degrees of freedom; give whole ones"
        )
    width, unit = min(p, math.ceil(df)), 1 if is_complex else 0.5
    factor = np.zeros((count, p, width), complex if is_complex else float)
    rows, columns = np.tril_indices(p, -1, width)
    factor[:, rows, columns] = _normal(rng, (count, len(rows)), is_complex)
    shapes = unit * np.array([df - j for j in range(width)], float)
    factor[:, range(width), range(width)] = np.sqrt(_gamma(rng, count, shapes) / unit)
    return factor


def _gamma(rng: Generator, count: int, shapes: Floats) -> Floats:
    """Gamma variables that use the same random numbers at every sample size, so curves are smooth.

    This is one round of Marsaglia and Tsang's method. The few that it rejects are drawn apart.
    """
    size = count, len(shapes)
    normal, log_uniform = rng.standard_normal(size), -rng.exponential(size=size)
    centre = np.maximum(shapes, 1) - 1 / 3
    step = normal / np.sqrt(9 * centre)
    growth = step * (3 + step * (3 + step))  # (1 + step)³ − 1
    with np.errstate(all="ignore"):
        is_kept = (log_uniform < normal**2 / 2 + centre * (np.log1p(growth) - growth)) & (
            shapes >= 1
        )
    values: Floats = centre * (1 + growth)
    spare = np.random.default_rng(rng.integers(2**63))
    values[~is_kept] = spare.standard_gamma(np.broadcast_to(shapes, size)[~is_kept])
    return values
