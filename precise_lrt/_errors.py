"""The package's exceptions and warnings."""


class LRTError(Exception):
    """Base class of every error this package raises.

    Examples
    --------
    >>> try:
    ...     lrt.sphericity(p=3, n=2)
    ... except lrt.LRTError as error:
    ...     print(type(error).__name__)
    ParameterError
    """


class ParameterError(LRTError, ValueError):
    """An argument is outside its allowed range.

    Examples
    --------
    >>> try:
    ...     lrt.sphericity(p=3, n=3.5)
    ... except lrt.ParameterError as error:
    ...     print(error)
    n (with 3 variables) must be a whole number from 4 to 1,000,000,000,000,000, not 3.5
    """


class DataError(LRTError, ValueError):
    """A data set or file cannot be used as given.

    Examples
    --------
    >>> try:
    ...     lrt.sphericity_test([[1, 2], [2, 4], [3, 6]])
    ... except lrt.DataError as error:
    ...     print(error)
    column '1' is collinear with those before it
    """


class FitError(LRTError, ValueError):
    """The moment equations of an approximation have no usable solution.

    Examples
    --------
    >>> try:
    ...     lrt.chi_square(lrt.beta_product([(2, 3)]))
    ... except lrt.FitError:
    ...     print("no chi-square")
    no chi-square
    """


class PrecisionError(LRTError, ArithmeticError):
    """The promised digits could not be reached.

    Examples
    --------
    >>> try:
    ...     f"{lrt.exact(lrt.sphericity(p=3, n=9), dps=12).sf(1):.40f}"
    ... except lrt.PrecisionError as error:
    ...     print(error)
    the format '.40f' shows 40 digits, more than were computed; ask for a higher dps
    """


class WorkerError(LRTError, RuntimeError):
    """The workers of a long run were lost, or have another version of this package.

    Examples
    --------
    >>> from concurrent.futures import ThreadPoolExecutor
    >>> (pool := ThreadPoolExecutor()).shutdown()
    >>> try:
    ...     lrt.vectors(1, executor=pool)
    ... except lrt.WorkerError:
    ...     print("no workers")
    no workers
    """


class MissingExtraError(LRTError, ImportError):
    """An optional dependency is not installed. The message has the command that installs it.

    Examples
    --------
    >>> issubclass(lrt.MissingExtraError, ImportError)
    True
    """


class NotADistributionWarning(UserWarning):
    """An approximation gave a negative density or a probability outside [0, 1].

    Examples
    --------
    >>> import warnings
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("ignore", lrt.NotADistributionWarning)
    ...     print(lrt.box(lrt.sphericity(p=20, n=21)).cdf(10) < 0)
    True
    """


class DataWarning(UserWarning):
    """A result stands, but something in the data looks suspicious. It is in `warnings` too.

    Examples
    --------
    >>> import warnings
    >>> data = {"a": [4.1, 3.8, 5.2, 4.4, 4.9, -999], "b": [7.2, 6.1, 6.6, 7.9, 6.4, 7.0]}
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("ignore", lrt.DataWarning)
    ...     print(lrt.independence_test(data).warnings[0][:52])
    row 5, column 'a': -999 is far from the other values
    """


class RoundingWarning(DataWarning):
    """A column is collinear with others up to rounding, so the p-value measures that rounding.

    Examples
    --------
    >>> import warnings
    >>> shares = [[0.1, 0.2, 0.7], [0.3, 0.3, 0.4], [0.6, 0.1, 0.3], [1 / 3, 1 / 7, 11 / 21]]
    >>> with warnings.catch_warnings(record=True) as caught:
    ...     warnings.simplefilter("always")
    ...     result = lrt.sphericity_test(shares)
    >>> caught[0].category.__name__
    'RoundingWarning'
    """
