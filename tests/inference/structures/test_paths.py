"""Any path model: its syntax, its law and its test."""

import json
import warnings
from itertools import combinations, permutations

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from path_texts import random_data
from scipy import optimize, stats
from support import DATA, INPUTS, IRIS, approx, assert_digits

import precise_lrt as lrt

CHAIN = "m ~ x; y ~ m"


def text_of(levels, least, names):
    """The model of the arrows whose level is at least `least`. The first variable is exogenous."""
    return "; ".join(
        f"{names[j]} ~ " + " + ".join(f"{'0*' * (row[i] < least)}{names[i]}" for i in range(j))
        for j, row in enumerate(levels, 1)
    )


graphs = st.integers(2, 7).flatmap(
    lambda p: st.tuples(*(st.lists(st.integers(0, 2), min_size=j, max_size=j) for j in range(1, p)))
)


@given(graphs, st.sampled_from(["real", "complex"]), st.data())
def test_properties_over_acyclic_graphs(levels, field, data):
    p, flat = len(levels) + 1, [level for row in levels for level in row]
    assume(0 in flat and 1 in flat)
    names, size = [f"x{k + 1}" for k in range(p)], {"n": p + 1, "field": field}
    wide, narrow = (text_of(levels, least, names) for least in (1, 2))
    whole, first = (lrt.path_model(paths=x, **size) for x in (narrow, wide))
    second = lrt.path_model(paths=narrow, against=wide, **size)
    width = 2 if field == "complex" else 1
    assert (first.degrees_of_freedom, second.degrees_of_freedom) == (
        width * flat.count(0),
        width * flat.count(1),
    )
    assert (first * second).factors == whole.factors

    order = data.draw(st.permutations(range(p)))
    renamed = ";".join(text_of(levels, 2, [f"v{k}" for k in order]).split(";")[::-1])
    rows = np.random.default_rng(p).normal(size=(p + 1, p, 2)) @ [1, 1j][:2]
    rows = rows if field == "complex" else rows.real
    moved = lrt.path_model_test(
        dict(zip((f"v{k}" for k in order), rows.T, strict=True)), paths=renamed, dps=12
    )
    assert moved.law == whole
    assert_digits(moved.w, lrt.path_model_test(rows, paths=narrow, dps=12).w, 12)


@pytest.mark.parametrize("field", ["real", "complex"])
@pytest.mark.parametrize(("wider", "df"), [(False, 6), (True, 4)])
def test_simulation_from_raw_data(wider, df, field):
    rng, count = np.random.default_rng(2), 20_000
    own = {2: [0, 1], 3: [2], 4: [], 5: [3, 4]}
    other = {2: [0, 1], 3: [2, 0, 4], 4: [1], 5: [3, 4, 0]} if wider else {j: range(j) for j in own}
    x = rng.normal(size=(count, df, 6)) + (
        1j * rng.normal(size=(count, df, 6)) if field == "complex" else 0
    )
    for j, causes in {1: [0], **own}.items():
        x[..., j] += x[..., causes] @ rng.normal(3, 1, len(causes))

    def log_residuals(model):
        factors = (np.linalg.qr(x[..., [*causes, j]], mode="r") for j, causes in model.items())
        return sum(2 * np.log(abs(r[:, -1, -1])) for r in factors)

    def text(model):
        return ";".join(
            f"v{j} ~ {'+'.join(f'v{i}' for i in causes) or 1}" for j, causes in model.items()
        )

    w = log_residuals(own) - log_residuals(other)
    law = lrt.path_model(
        paths=text(own), against=text(other) if wider else None, df=df, field=field
    )
    for level in (0.9, 0.5, 0.05):
        share = (w > float(lrt.exact(law, 6).isf(level))).mean()
        assert abs(share - level) < 4 * (level * (1 - level) / count) ** 0.5


def test_one_missing_arrow_is_the_t_test_of_a_partial_correlation():
    frame = pd.read_csv(IRIS).iloc[:50, :3].set_axis(["x", "m", "y"], axis=1)
    inverse = np.linalg.inv(frame.cov())
    r = inverse[0, 2] / (inverse[0, 0] * inverse[2, 2]) ** 0.5
    expected = 2 * stats.t.sf(abs(r) * (47 / (1 - r * r)) ** 0.5, 47)
    for result in (
        lrt.path_model_test(frame, paths=CHAIN),
        lrt.path_model_test(cov=frame.corr(), n=50, paths=CHAIN),
        lrt.path_model_test(frame, paths=CHAIN, columns=["y", "x", "m"]),
        lrt.path_model_test(frame, paths="y ~ m", against="y ~ m + x"),
    ):
        assert float(result.pvalue) == approx(expected, rel=1e-9)
        assert (float(result.chi_square), result.chi_square_df) == (
            approx(50 * float(result.w)),
            1,
        )


def test_no_arrows_is_independence():
    law = lrt.path_model(paths="a ~ 1; b ~ 1; c ~ 1", n=9)
    assert law.factors == lrt.independence(p=3, n=9).factors


def test_the_chi_square_test_of_a_chain_rejects_too_often():
    law = lrt.path_model(paths=";".join(f"x{k + 1} ~ x{k}" for k in range(1, 6)), n=20)
    assert round(100 * lrt.exact(law).sf(stats.chi2.isf(0.05, 10) / 20)) == 17


@pytest.mark.parametrize(
    "text",
    [
        "y~m;m~x",
        "# mediation\r\nm ~ a*x  ! first\r\ny ~ b * m\r\nindirect := a*b",
        "m ~ 1 +\n x\ny ~\n m\n + 0*x",
        'm ~ label("a")*x; y ~ "b" *\n m',
        "m ~ 0.5?x; y ~ + start(1e+0)*m + 0e+0*x",
        "m ~~ x; y ~ (-1)?m",
        "m ~ start(0.5)*x; y ~ NA*m; y ~~ y; m ~~ 0*y; x ~~ x",
        "`a + b` ~ `x*1`; y ~ `a + b`",
        "m + y ~ 1; m ~ x; y ~ m",
    ],
)
def test_the_ways_to_write_a_model(text, tmp_path):
    (path := tmp_path / "model.lav").write_text(text, "utf-8-sig")
    law = lrt.path_model(paths=path, n=9)
    assert law == lrt.path_model(paths=text, n=9) == lrt.path_model(paths=CHAIN, n=9)
    assert eval(f"lrt.{law!r}") == law


@pytest.mark.parametrize(
    ("paths", "against", "message"),
    [
        ("a ~ b; b ~ c; c ~ a", None, "cycle . → . → . → ."),
        ("a ~ a + b", None, "cycle a → a"),
        (CHAIN, "m ~ x + y; y ~ m", "against has the cycle"),
        ("f =~ a + b + c", None, "latent"),
        ("a ~ x; b ~ z; a ~~ b", None, "correlated errors a ~~ b have no"),
        (f"{CHAIN}; z ~ y; m ~~ y", None, "correlated errors m ~~ y have no"),
        ("a ~~ b; b ~~ c; c ~~ d; d ~~ a", None, "correlated errors a ~~ b; "),
        ("a ~ x; b ~ x; a ~~ b", None, "saturated"),
        (f"{CHAIN}; y ~~ 0*y", None, "variance at 0"),
        (f"{CHAIN}; y ~~ x; x ~~ 0*y", None, "both as a partner"),
        ("m ~ x; y ~ b*0*x + m", None, "drops the 0"),
        ('m ~ x; y ~ label("m~x")*m', None, "free or 0"),
        ('m ~ "a"*x; y ~ label("a")*m', None, "label a again"),
        ("m ~ a*x; y ~ start(a)*m", None, "free or 0"),
        ("m ~ a*x; y ~ m; d := a == 0", None, "not one regression"),
        (f"{CHAIN}; d := 1\ngroup: 2\n{CHAIN}", None, "starts a block"),
        (f"{CHAIN} # ; y ~ x", None, "end the comment"),
        ("y +\n m ~ x", None, "not one regression"),
        ("m ~ a*x; y ~ a*m", None, "label a again"),
        ("m ~ 0.5*x; y ~ m", None, "free or 0"),
        ("m ~ a*x; y ~ b*m; a == b", None, "free or 0"),
        (f"{CHAIN}; y ~~ 1*y", None, "free or 0"),
        (f"{CHAIN}; y ~ 0*1", None, "intercept"),
        (f"{CHAIN}; y ~ 0*m", None, "both as a cause"),
        ("m ~ x; y ~ m:x", None, "product"),
        ("m ~ x z", None, "join variables with +"),
        ("m ~ x y ~ m", None, "not one regression"),
        ("m ~ x +", None, "one variable"),
        ("x -> y", None, "write x -> y as y ~ x"),
        ("x.1->y", None, "as y ~ x.1"),
        ("dag { a <-> b }", None, "as a ~~ b"),
        ("", None, "no regression"),
        ("m ~ x; y ~ m + x", None, "saturated"),
        (CHAIN, CHAIN, "no more arrows"),
        (CHAIN, "m ~ x; y ~ x", "not nested: against lacks y ~ m"),
        (CHAIN, "y ~ m + x; z ~ y", "not nested: only one has z"),
        ("absent.txt", None, "absent.txt"),
    ],
)
def test_what_has_no_exact_law_is_refused(paths, against, message):
    with pytest.raises(lrt.LRTError, match=message):
        lrt.path_model(paths=paths, against=against, n=20)


def test_columns_without_names_are_not_guessed():
    with pytest.raises(lrt.LRTError, match=r"no column '[mx]'"):
        lrt.path_model_test(np.random.default_rng(0).normal(size=(9, 3)), paths=CHAIN)


def test_the_commands_read_a_model_from_a_file(cli, tmp_path):
    (path := tmp_path / "model.txt").write_text(
        "Petal.Length ~ Sepal.Length\nPetal.Width ~ Petal.Length"
    )
    found = json.loads(cli("test path-model --format json --paths", path, IRIS)[1])
    again = cli("pvalue path-model -n 150 --dps 20 --w", found["w"], "--paths", path)[1]
    assert_digits(again.strip(), found["pvalue"], 19)
    status, table, note = cli("table path-model -n 3:5 -j 1 --paths", path)
    assert (status, len(table.splitlines()), "left out 1" in note) == (0, 3, True)


def test_an_impossible_matrix_is_refused_although_the_parts_used_are_possible():
    given = {"cov": [[2, 1.8, -1.8], [1.8, 2, 1.8], [-1.8, 1.8, 2]], "n": 9}
    with pytest.raises(lrt.DataError, match="not positive definite"):
        lrt.path_model_test(**given, paths="x2 ~ x1; x3 ~ 1", against="x2 ~ x1; x3 ~ x2")
    with pytest.raises(lrt.DataError, match="not positive definite"):
        lrt.covariance_pattern_test(
            **given, pattern="a 0 0; 0 a 0; 0 0 a", against="a b b; b a b; b b a"
        )


@pytest.mark.parametrize(
    "case", json.loads((DATA / "lavaan.json").read_text()), ids=lambda x: x["seed"]
)
def test_generated_texts_have_lavaans_figures(case):
    texts = {key: case.get(key) for key in ("paths", "against")}
    result = lrt.path_model_test(random_data(case["seed"])[0], **texts, dps=10)
    assert float(result.chi_square) == approx(case["chi_square"], rel=1e-6, abs=1e-6)
    assert result.chi_square_df == case["df"]


def mixed_graph(kinds, order):
    """A text, and one covariance matrix of its model. A pair has no link, an arrow or a ~~."""
    rng, slopes, errors = np.random.default_rng(0), np.zeros((order, order)), 2 * np.eye(order)
    lines = [f"x{k + 1} ~~ x{k + 1}" for k in range(order)]
    for (i, j), kind in zip(combinations(range(order), 2), kinds, strict=True):
        lines += [f"x{j + 1} {kind} x{i + 1}"] * bool(kind)
        slopes[j, i] = rng.uniform(0.4, 1) * (kind == "~")
        errors[i, j] = errors[j, i] = rng.uniform(0.2, 0.45) * (kind == "~~")
    total = np.linalg.inv(np.eye(order) - slopes)
    return "; ".join(lines), total @ errors @ total.T


@given(
    st.lists(st.sampled_from(["", "~", "~~"]), min_size=10, max_size=10).filter(lambda x: "" in x)
)
def test_correlated_errors_are_refused_only_where_no_recursive_model_is_equivalent(kinds):
    text, cov = mixed_graph(kinds, 5)

    def arrows(order):
        inverse = np.linalg.inv(np.linalg.cholesky(cov[np.ix_(order, order)]))
        return (abs(np.tril(inverse, -1)) > 1e-9).sum()

    if min(map(arrows, permutations(range(5)))) > 10 - kinds.count(""):
        with pytest.raises(lrt.ParameterError, match="correlated errors"):
            lrt.path_model(paths=text, n=9)
    else:
        result = lrt.path_model_test(cov=cov, n=9, paths=text, dps=5)
        assert (result.w < 1e-20, result.chi_square_df) == (True, kinds.count(""))


@pytest.mark.parametrize("field", ["real", "complex"])
@pytest.mark.parametrize(
    ("kinds", "wider"),
    [
        (["~", "", "", "~", "~", "~~"], None),  # Two outcomes of one mediator.
        (["", "~", "~", "~~", "~~", "~"], None),  # No single ~~ can be redrawn by itself.
        (["~", "", "", "~", "~", "~~"], ["~", "~", "", "~", "~", "~~"]),
        (["~~", "", "~", "", "", "~"], ["~", "~", "~", "~", "", "~"]),
    ],
)
def test_simulation_with_correlated_errors(kinds, wider, field):
    rng, count, df = np.random.default_rng(3), 20_000, 5
    text, cov = mixed_graph(kinds, 4)
    law = lrt.path_model(paths=text, against=wider and mixed_graph(wider, 4)[0], df=df, field=field)
    x = rng.normal(size=(count, df, 4, 2)) @ [1, 1j * (field == "complex")]
    x = (x if field == "complex" else x.real) @ np.linalg.cholesky(cov).T
    w = lrt.arrays.w(law, x.swapaxes(1, 2).conj() @ x / df)
    for level in (0.9, 0.5, 0.05):
        share = (w > float(lrt.exact(law, 6).isf(level))).mean()
        assert abs(share - level) < 4 * (level * (1 - level) / count) ** 0.5


def test_the_statistic_is_that_of_the_maximum_likelihood():
    """For x1 → x3, x4; x3 → x4; and x2 ~~ x3, x4. The likelihood is maximised numerically."""
    rows = np.random.default_rng(5).normal(size=(40, 4))
    rows[:, 1:] += 0.4 * rows[:, :-1]
    sample = np.cov(rows.T, bias=True)

    def discrepancy(theta):
        slopes, errors = np.zeros((4, 4)), np.diag(np.exp(theta[:4]))
        slopes[[2, 3, 3], [0, 0, 2]] = theta[4:7]
        errors[1, 2:] = errors[2:, 1] = theta[7:]
        residuals = (np.eye(4) - slopes) @ sample @ (np.eye(4) - slopes).T
        roots = np.linalg.eigvals(np.linalg.solve(errors, residuals)).real
        return (roots - np.log(abs(roots)) - 1).sum()

    least = optimize.minimize(discrepancy, np.zeros(9), tol=1e-10).fun
    text = "x3 ~ x1; x4 ~ x1 + x3; x2 ~~ x3 + x4"
    assert float(lrt.path_model_test(rows, paths=text).w) == approx(least, 1e-6)


WEB = pd.read_csv(INPUTS / "web.csv")


def test_simulation_with_a_factor():
    """The factor is far from normal, and unbalanced."""
    rng, count, site = np.random.default_rng(4), 20_000, np.array([*"uuuuuvvw"])
    design = np.column_stack([site == level for level in "uvw"]).astype(float)
    m = design @ [0, 3, -5] + rng.normal(size=(count, 8))
    y = 2 * m + rng.normal(size=(count, 8))

    def residual(fixed):
        rest = np.eye(8) - fixed @ np.linalg.pinv(fixed)
        a, b = y @ rest, m @ rest
        return (a * a).sum(1) - (a * b).sum(1) ** 2 / (b * b).sum(1)

    w = np.log(residual(np.ones((8, 1))) / residual(design))
    result = lrt.path_model_test({"site": site, "m": m[0], "y": y[0]}, paths="m ~ site; y ~ m")
    assert float(result.w) == approx(w[0], 1e-9)
    for level in (0.5, 0.05):
        share = (w > float(lrt.exact(result.law, 6).isf(level))).mean()
        assert abs(share - level) < 4 * (level * (1 - level) / count) ** 0.5


@pytest.mark.parametrize("columns", [None, ["y", "site", "m", "a"]])
def test_a_factor_is_its_indicators(columns):
    coded = pd.get_dummies(WEB, columns=["site"], drop_first=True, dtype=int)
    text = "m ~ {0} + a; y ~ m"
    expected = lrt.path_model_test(coded, paths=text.format("site_north + site_west"))
    odd = {"east": "a;`b # c", "north": "d  e", "west": "d e"}
    for site in (
        WEB.site,
        WEB.site.astype("category").cat.rename_categories([5, 1, 9]),
        WEB.site.map(odd),
    ):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", lrt.DataWarning)
            result = lrt.path_model_test(
                WEB.assign(site=site), paths=text.format("site"), columns=columns
            )
        assert_digits(result.pvalue, expected.pvalue, 30)
        assert eval(f"lrt.{result.law!r}") == expected.law
    for text in ("site ~ a; y ~ site", "m ~ site + a; y ~ m; site ~~ a"):
        with pytest.raises(lrt.DataError, match="may be a cause, if nothing causes it"):
            lrt.path_model_test(WEB, paths=text)


@pytest.mark.parametrize(
    ("text", "options", "note"),
    [
        ("m ~ a + b + c; y ~ m; a ~~ b", {}, "these are 0: a ~~ c; b ~~ c"),
        ("m ~ a; y ~ m; u ~ m", {}, "sem() would add u ~~ y, which is 0 here; add that"),
        ("y ~ a; u ~ b", {}, "sem() would add u ~~ y, which is 0 here; that model has no exact"),
        ("m ~ a; y ~ m", {"groups": "site"}, "lavaan's group= fits another model"),
        ("m ~ a + b; y ~ m; u ~ m; y ~~ 0*u", {}, None),
    ],
)
def test_notes_on_what_lavaan_would_do(text, options, note):
    found = [x for x in lrt.path_model_test(WEB, paths=text, **options).notes if "lavaan" in x]
    assert [note in text for text in found] == [True] * bool(note)
