"""Exact p-values for whole arrays, in float64. Needs the extra `numpy`."""

from __future__ import annotations

import math
from typing import NamedTuple

from precise_lrt._common.extras import import_extra
from precise_lrt._common.numbers.arguments import choice
from precise_lrt._errors import DataError, ParameterError
from precise_lrt._inference.hypotheses.registry import HYPOTHESES, any_law_from, plain_name
from precise_lrt._math.laws.law import AnyLaw, Law, checked_any_law
from precise_lrt._math.laws.root_law import ROOT_STATISTICS
from precise_lrt._math.laws.wishart import FIELDS

import_extra("numpy", "numpy")

import numpy as np  # noqa: E402
from numpy.typing import ArrayLike, NDArray  # noqa: E402

from precise_lrt._inference.hypotheses.places.blocks import Places  # noqa: E402
from precise_lrt._inference.hypotheses.places.choice import hypothesis_at  # noqa: E402
from precise_lrt._inference.stacks.statistic import stacked_w  # noqa: E402
from precise_lrt._math.float64.distribution import ArrayDistribution  # noqa: E402

__all__ = ["ArrayDistribution", "ArrayResult", "exact", "statistic", "test", "w"]


def exact(law: AnyLaw) -> ArrayDistribution:
    """The exact distribution of W = −log Λ for arrays, like a frozen SciPy distribution.

    It is fitted to the oracle once, in a few tenths of a second. Results above 1e-300 have a
    relative error below 1e-11, in both tails. For a `RootLaw` it is the distribution of the
    statistic itself.

    Parameters
    ----------
    law
        Any law.

    Returns
    -------
    ArrayDistribution
        It pickles, and threads may share it.

    Raises
    ------
    PrecisionError
        If the fit does not agree with the oracle.

    Examples
    --------
    >>> lrt.arrays.exact(lrt.sphericity(p=10, n=13)).sf([9, 12]).round(8)
    array([0.11559336, 0.00375959])
    """
    return ArrayDistribution(law)


def w(
    law: Law,
    cov: ArrayLike,
    *,
    means: ArrayLike | None = None,
    sigma: ArrayLike | None = None,
    pseudo: ArrayLike | None = None,
    hypothesis_cov: ArrayLike | None = None,
) -> NDArray[np.float64]:
    """W = −log Λ for each pixel of a stack of sample covariance matrices.

    This is floating-point arithmetic, with an absolute error of at most 1e-15·p·(κ·(1 + W) + L).
    κ is the largest condition number of the correlation matrices that the statistic uses, and L
    the largest |log| of their variances. The manual's page on arrays has the details.

    Parameters
    ----------
    law
        The law of a hypothesis. It gives the statistic, the blocks and the groups' weights.
    cov
        Sums of squares over their degrees of freedom, real or complex: (..., p, p), or
        (..., groups, p, p) for a law that compares groups. For `wilks`, E/df_error. For
        `path_model`, the variables are in the order of their names, with x2 before x10.
    means
        For `equal_means` and `equal_populations`: (..., groups, p).
    sigma
        For `specified_covariance`: the matrix of the hypothesis, or one for each pixel.
    pseudo
        For `propriety`: Σ z z′/ν, without the conjugate.
    hypothesis_cov
        For `wilks`: H/df_hypothesis.

    Returns
    -------
    ndarray
        One value for each pixel. A pixel that is missing, masked, not positive definite or singular
        to the precision of its type gives NaN. `hypothesis_cov` need only be semidefinite.

    Raises
    ------
    ParameterError
        If a shape does not fit the law, or an argument that it needs is left out.
    DataError
        If a matrix is not symmetric or Hermitian, or is complex under a real law.

    Examples
    --------
    >>> stack = [[[2, 1], [1, 2]], [[1, 1], [1, 1]]]
    >>> lrt.arrays.w(lrt.sphericity(p=2, n=10), stack).round(6)
    array([0.287682,      nan])
    """
    if not checked_any_law(law).is_likelihood_ratio:
        raise ParameterError(f"{law.name} has no W = −log Λ; use arrays.statistic")
    return _stacked(
        law, cov, means=means, sigma=sigma, pseudo=pseudo, hypothesis_cov=hypothesis_cov
    )


def statistic(law: AnyLaw, cov: ArrayLike, **others: ArrayLike | None) -> NDArray[np.float64]:
    """The statistic for each pixel, as `pvalue` takes it: Λ, a trace, or the largest root.

    A Λ below 1e-308 loses digits; `w` does not.

    Parameters
    ----------
    law
        The law of a hypothesis, or that of `pillai`, `hotelling_lawley` or `roy`.
    cov
        As for `w`.
    others
        `means`, `sigma`, `pseudo` or `hypothesis_cov`, as for `w`. The last three laws take what
        `wilks` takes.

    Returns
    -------
    ndarray
        One value for each pixel, or NaN as in `w`.

    Raises
    ------
    ParameterError, DataError
        As for `w`.

    Examples
    --------
    >>> law = lrt.roy(p=2, df_error=10, df_hypothesis=2)
    >>> float(lrt.arrays.statistic(law, [[1, 0], [0, 4]], hypothesis_cov=[[5, 0], [0, 1]]))
    1.0
    """
    values = _stacked(checked_any_law(law), cov, **others)
    with np.errstate(under="ignore"):
        return np.exp(-values) if law.is_likelihood_ratio else values


class ArrayResult(NamedTuple):
    """The result of `test`.

    Attributes
    ----------
    law : Law or RootLaw
        The null law, which all places share.
    statistic, pvalue : ndarray
        Λ or the root statistic, and the exact p-value, at each place.

    Examples
    --------
    >>> lrt.arrays.test("hotelling", [[6, 9], [10, 6], [8, 3]], mean=[9, 5]).law
    wilks(p=2, df_error=2, df_hypothesis=1)
    """

    law: AnyLaw
    statistic: NDArray[np.float64]
    pvalue: NDArray[np.float64]


def test(
    name: str,
    y: ArrayLike,
    design: ArrayLike | None = None,
    *,
    covariates: ArrayLike | None = None,
    field: str | None = None,
    **options: object,
) -> ArrayResult:
    """One test at many places, such as voxels or genetic variants, from the raw data.

    The leading axes of `y`, `design` and `covariates` are the places, and broadcast. A place with a
    missing value, a singular matrix or a dependent predictor of its own gives NaN.

    Parameters
    ----------
    name
        Any hypothesis with a test on data, a root statistic, ``"hotelling"`` or ``"null_mean"``.
    y
        The responses, of the shape (..., n, p).
    design
        The predictors to test, of the shape (..., n, q). An intercept is fitted too, unless
        ``intercept=False``.
    covariates
        Predictors that are fitted and not tested, of the shape (..., n, k).
    field
        ``"real"`` or ``"complex"``. By default it follows from the dtypes.
    options
        The other arguments of the test on data, such as `groups`, `blocks`, `pattern`,
        `known_mean` or `contrast`. All places share them, and matrices are given as numbers.

    Returns
    -------
    ArrayResult
        The law, and the statistic and the p-value at each place.

    Raises
    ------
    ParameterError, DataError
        If the shapes do not match, or no place could have a test.

    Examples
    --------
    >>> y = [[[1, 2], [2, 1], [3, 5], [2, 2], [4, 3]], [[1, 2], [1, 1], [1, 5], [1, 2], [1, 3]]]
    >>> lrt.arrays.test("wilks", y, design=[0, 0, 1, 0, 1]).pvalue.round(4)
    array([0.0399,    nan])
    """
    known = [own for own, each in HYPOTHESES.items() if each.stacked]
    name = choice(plain_name(name), "name", [*known, "hotelling", "null_mean"])
    places = Places(y=y, design=design, covariates=covariates)
    field = choice(field or ("complex" if places.is_complex else "real"), "field", FIELDS)
    if places.is_complex and field == "real":
        raise DataError("the data are complex, but field is 'real'")
    given = {key: value for key, value in options.items() if value is not None}
    with np.errstate(all="ignore"):
        hypothesis = hypothesis_at(name, places, field, given)
        law, values = hypothesis.law, np.empty(math.prod(places.shape))
        for span, block in places.blocks():
            values[span] = hypothesis.values(block)
        pvalue = ArrayDistribution(law).sf(values)
        if name in ROOT_STATISTICS and law.is_likelihood_ratio:
            law = any_law_from(name, **law.parameters, field=field)
            values = -np.expm1(-values) if name == "pillai" else np.expm1(values)
        elif law.is_likelihood_ratio:
            np.exp(np.negative(values, out=values), out=values)
    return ArrayResult(law, values.reshape(places.shape), pvalue.reshape(places.shape))


# pytest would collect it from a user's test module that imports it.
vars(test)["__test__"] = False


def _stacked(law: AnyLaw, cov: ArrayLike, **others: ArrayLike | None) -> NDArray[np.float64]:
    hypothesis = HYPOTHESES.get(law.name)
    if hypothesis is None or hypothesis.stacked is None:
        raise ParameterError(f"{law!r} is not the law of a test on covariance matrices")
    given = {name: value for name, value in others.items() if value is not None}
    if unwanted := given.keys() - set(hypothesis.stacked_inputs):
        raise ParameterError(f"{law.name} does not take {min(unwanted)}")
    if missing := set(hypothesis.stacked_inputs) - given.keys():
        raise ParameterError(f"{law.name} needs {min(missing)}")
    order = hypothesis.order(law.parameters)
    result: NDArray[np.float64] = stacked_w(law, hypothesis.stacked, order, {"cov": cov, **given})
    return result
