"""An iterator can be read only once, yet must give what the list of its items gives."""

import numpy as np
import pytest
from statsmodels.multivariate.manova import MANOVA
from support import IRIS, approx

import precise_lrt as lrt

pytestmark = pytest.mark.filterwarnings("ignore:the model has no intercept")
rng = np.random.default_rng(5)
X, Y = rng.normal(size=(2, 12, 3)).tolist()
CONTRAST = [[1, 0, 0], [0, 1, 0]]
NAMED = dict(zip("abcxyz", np.hstack([X, Y]).T.tolist(), strict=True))
NAMES = IRIS.read_text().splitlines()[0].replace('"', "").split(",")[:2]

CALLS = {
    "flat contrast": lambda wrap: lrt.wilks_test(Y, X, contrast=wrap(CONTRAST[0])),
    "contrast rows": lambda wrap: lrt.wilks_test(Y, X, contrast=[wrap(c) for c in CONTRAST]),
    "design": lambda wrap: lrt.wilks_test(Y, wrap(X)),
    "design rows": lambda wrap: lrt.wilks_test(Y, [wrap(row) for row in X]),
    "design names": lambda wrap: lrt.null_mean_test(NAMED, wrap("abc")),
    "design names in a file": lambda wrap: lrt.wilks_test(IRIS, wrap(NAMES)),
    "columns of a file": lambda wrap: lrt.sphericity_test(IRIS, columns=wrap(NAMES)),
    "data rows": lambda wrap: lrt.sphericity_test([wrap(row) for row in Y]),
    "data columns": lambda wrap: lrt.sphericity_test({k: wrap(v) for k, v in NAMED.items()}),
    "matrix rows": lambda wrap: lrt.sphericity_test(cov=[wrap([4, 1]), wrap([1, 3])], n=10),
}


@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
def test_iterator_gives_the_result_of_a_list(call):
    assert call(iter) == call(list)


@pytest.mark.parametrize(
    "contrast",
    [lambda: iter(CONTRAST), lambda: dict(enumerate(zip(*CONTRAST, strict=True)))],
    ids=["iterator of rows", "mapping of columns"],
)
def test_every_row_of_a_contrast_is_tested(contrast):
    result = lrt.wilks_test(Y, X, contrast=contrast())
    fit = MANOVA(np.array(Y), np.array(X)).mv_test([("c", np.array(CONTRAST))])
    # Rao's F is exact for two hypothesis degrees of freedom.
    expected = fit["c"]["stat"].loc["Wilks' lambda"]
    assert float(result.statistic) == approx(expected["Value"], rel=1e-9)
    assert float(result.pvalue) == approx(expected["Pr > F"], rel=1e-9)
