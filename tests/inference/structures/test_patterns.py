"""Any covariance pattern: its parts, its law and its test."""

import itertools
import json

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from support import DATA, approx, assert_digits

import precise_lrt as lrt
from precise_lrt import symbolic

FIELDS = ["real", "complex"]
REFERENCE = [e for e in json.loads((DATA / "structures.json").read_text()) if "parts" in e]
QUATERNION = next(e["parameters"]["pattern"] for e in REFERENCE if e["parts"] == [[2, 4, 4]])
TWINS = "a b c d; b e d f; c d a b; d f b e"


@pytest.mark.parametrize("entry", REFERENCE, ids=lambda entry: str(entry["parts"]))
def test_the_reference_parts(entry):
    assert list(map(list, lrt.pattern_parts(entry["parameters"]["pattern"]))) == entry["parts"]


def test_a_part_of_rank_two_has_any_d():
    assert lrt.pattern_parts(QUATERNION.replace("-f", "0").replace("f", "0")) == ((2, 3, 4),)


def pattern_of(p, label):
    return [[label(i, j) for j in range(p)] for i in range(p)]


def free(i, j, field, tag=""):
    return f"f{tag}_{min(i, j)}_{max(i, j)}" + "*" * (field == "complex" and i > j)


def named_patterns(field):
    block, place = [0, 0, 1, 1, 1, 1], [0, 1] * 3
    blocks, equal = {"blocks": [2, 4]}, {"blocks": [2, 2, 2]}

    def within(label):
        return lambda i, j: label(i, j) if block[i] == block[j] else 0

    def between_equal_blocks(i, j):
        return f"g{min(place[i], place[j])}{max(place[i], place[j])}" + "*" * (
            field == "complex" and place[i] > place[j]
        )

    def repeated(other):
        return lambda i, j: free(place[i], place[j], field) if i // 2 == j // 2 else other(i, j)

    def circular(i, j):
        lag = (j - i) % 6
        return f"c{min(lag, 6 - lag)}" + "*" * (field == "complex" and lag > 3)

    return [
        ("independence", {}, lambda i, j: f"v{i}" if i == j else 0),
        ("independence", blocks, within(lambda i, j: free(i, j, field))),
        ("sphericity", {}, lambda i, j: "v" if i == j else 0),
        ("block_sphericity", blocks, lambda i, j: f"v{block[i]}" if i == j else 0),
        ("compound_symmetry", {}, lambda i, j: "ab"[i != j]),
        ("compound_symmetry", blocks, within(lambda i, j: f"{'ab'[i != j]}{block[i]}")),
        ("circular_symmetry", {}, circular),
        ("block_matrix_sphericity", equal, repeated(lambda i, j: 0)),
        ("block_exchangeability", equal, repeated(between_equal_blocks)),
    ]


def rows_of(n, p, field, seed=0):
    parts = np.random.default_rng(seed).integers(-20, 20, (2, n, p))
    return parts[0] + 1j * parts[1] if field == "complex" else parts[0]


@pytest.mark.parametrize(
    ("name", "shape", "label", "field"),
    [(*case, field) for field in FIELDS for case in named_patterns(field)],
)
def test_a_named_hypothesis_is_its_pattern(name, shape, label, field):
    rows = rows_of(11, 6, field)
    named = getattr(lrt, f"{name}_test")(rows, **shape)
    general = lrt.covariance_pattern_test(rows, pattern=pattern_of(6, label))
    assert general.law.factors == named.law.factors
    assert_digits(general.statistic, named.statistic, 30)


def test_propriety_is_a_pattern_of_the_real_and_imaginary_parts():
    rows, pattern = rows_of(9, 2, "complex"), "a 0 b -c; 0 a c b; b c d 0; -c b 0 d"
    named, general = (
        lrt.propriety_test(rows),
        lrt.covariance_pattern_test(rows.view(float), pattern=pattern),
    )
    assert general.law.factors == named.law.factors
    assert_digits(general.statistic, named.statistic, 30)


@st.composite
def chains_of_groups(draw):
    """The order, the field, and two permutations."""
    p = draw(st.integers(2, 8))
    return p, draw(st.sampled_from(FIELDS)), [draw(st.permutations(range(p))) for _ in range(2)]


def invariant_dimension(p, permutations, field):
    """By Burnside's lemma, over the whole group."""
    group, new = set(), {tuple(range(p))}
    while new:
        group |= new
        new = {tuple(g[k] for k in h) for g in new for h in permutations} - group
    fixed = [(sum(g[k] == k for k in range(p)), sum(g[g[k]] == k for k in range(p))) for g in group]
    total = sum(a * a if field == "complex" else (a * a + b) // 2 for a, b in fixed)
    return total // len(group)


@settings(max_examples=20)
@given(chains_of_groups(), st.data())
def test_properties_over_permutation_groups(drawn, data):
    p, field, permutations = drawn
    counts = [invariant_dimension(p, permutations[:k], field) for k in range(3)]
    assume(counts[0] > counts[1])
    wide, narrow = (lrt.symmetry_pattern(p, permutations[:k], field=field) for k in (1, 2))
    size = {"n": p + 2, "field": field}
    whole, first = (lrt.covariance_pattern(pattern=x, **size) for x in (narrow, wide))
    assert whole.degrees_of_freedom == counts[0] - counts[2]

    order = data.draw(st.permutations(range(p)))
    cells = np.array([row.split() for row in narrow.replace("s", "other").split(";")])
    rows, moved = rows_of(p + 2, p, field), cells[np.ix_(order, order)]
    result = lrt.covariance_pattern_test(rows[:, order], pattern=moved, dps=12)
    assert result.law == whole
    assert_digits(result.w, lrt.covariance_pattern_test(rows, pattern=narrow, dps=12).w, 12)

    if counts[1] > counts[2]:
        second = lrt.covariance_pattern(pattern=narrow, against=wide, **size)
        assert second.degrees_of_freedom == counts[1] - counts[2]
        assert (first * second).factors == whole.factors
        assert symbolic.derive(second).shapes == second.split().shapes


def averaged(matrices, text):
    cells = np.array([row.split() for row in text.split(";")])
    names, result = np.char.strip(cells, "-*"), np.zeros_like(matrices)

    def turned(values, labels):
        signs = np.where(np.char.startswith(labels, "-"), -1, 1)
        return np.where(np.char.endswith(labels, "*"), values.conj(), values) * signs

    for name in set(names.flat) - {"0"}:
        at = names == name
        result[:, at] = turned(turned(matrices[:, at], cells[at]).mean(1, keepdims=True), cells[at])
    return result


@pytest.mark.parametrize(
    ("pattern", "against", "df", "field"),
    [
        (TWINS, None, 5, "real"),
        (QUATERNION, None, 9, "real"),
        (QUATERNION.replace("-f", "0").replace("f", "0"), QUATERNION, 2, "real"),
        (lrt.symmetry_pattern(6, [2, 3, 4, 5, 0, 1]), None, 7, "real"),
        ("a b c; b* d b; c* b* a", None, 4, "complex"),
        (TWINS, lrt.symmetry_pattern(4, [2, 3, 0, 1], field="complex"), 2, "complex"),
    ],
)
def test_simulation_from_raw_data(pattern, against, df, field):
    rng, count, p = np.random.default_rng(1), 20_000, pattern.count(";") + 1

    def normal(*shape):
        return rng.normal(size=shape) + (1j * rng.normal(size=shape) if field == "complex" else 0)

    spike = normal(1, p, 1) * 3.0 ** np.arange(p)[:, None]
    sigma = averaged(spike @ spike.conj().swapaxes(1, 2), pattern)[0] + np.eye(p) / 100
    assert np.linalg.cond(sigma) > 20
    columns = np.linalg.cholesky(sigma) @ normal(count, p, df)
    a = columns @ columns.conj().swapaxes(1, 2)
    w = np.linalg.slogdet(averaged(a, pattern))[1]
    w -= np.linalg.slogdet(averaged(a, against) if against else a)[1]
    oracle = lrt.exact(
        lrt.covariance_pattern(pattern=pattern, against=against, df=df, field=field), 6
    )
    for level in (0.9, 0.5, 0.05):
        assert (
            abs((w > float(oracle.isf(level))).mean() - level)
            < 4 * (level * (1 - level) / count) ** 0.5
        )


def test_the_near_exact_distribution_is_near():
    law = lrt.covariance_pattern(pattern=lrt.symmetry_pattern(6, [1, 2, 0, 4, 3, 5]), n=10)
    fit = lrt.near_exact(law, moments=6)
    assert abs(fit.sf(3) - lrt.exact(law).sf(3)) < lrt.delta(law, fit) < 1e-10
    assert lrt.covariance_pattern(pattern=TWINS, n=9).split().is_exact


def test_fewer_rows_than_variables_will_do_against_a_wider_pattern():
    entry = next(e["parameters"] for e in REFERENCE if "against" in e["parameters"])
    rows = rows_of(3, 7, "real")
    result = lrt.covariance_pattern_test(rows, pattern=entry["pattern"], against=entry["against"])
    a = np.cov(rows.T)[np.newaxis]
    dets = [np.linalg.det(averaged(a, entry[key]))[0] for key in ("against", "pattern")]
    assert float(result.statistic) == approx(dets[0] / dets[1])
    assert float(result.w) == approx(lrt.arrays.w(result.law, a[0]))
    assert (
        "against has the parts (rank, d, multiplicity) = (1, 1, 1), 3 × (1, 1, 2)" in result.notes
    )


NAMES = ["left arm", "right", "age"]
CELLS = [["a", "b", "-c"], ["b", "a", "-c"], ["-c", "-c", "d"]]
PLAIN = lrt.covariance_pattern(pattern=CELLS, n=9)


@pytest.mark.parametrize(
    "text",
    [
        "a b -c; b a -c; -c -c d;",
        "\n  a  b -c\n  b  a -c\n −c −c  d\n",
        "a b -c;\nb a -c;\n-c -c d",
        "a b -c; b a -c\n-c -c d",
        "a, b, -c; b, a, -c; -c, -c, d",
        "a;b;-c\r\nb;a;-c\r\n-c;-c;d",
        "a\tb\t-c\nb\ta\t-c\n-c\t-c\td",
        "1 2 -3; 2 1 -3; -3 -3 4",
    ],
)
def test_the_ways_to_write_a_pattern(text, tmp_path):
    (path := tmp_path / "pattern.txt").write_text(text, "utf-16")
    assert lrt.covariance_pattern(pattern=text, n=9) == PLAIN
    assert lrt.covariance_pattern(pattern=str(path), n=9) == PLAIN


def named_forms(folder):
    frame = pd.DataFrame(CELLS, NAMES, NAMES)
    yield from (frame, frame.reset_index(drop=True), frame.iloc[::-1], frame.reset_index())
    yield from (frame.set_axis(range(3), axis=1), pl.from_pandas(frame), [NAMES, *CELLS])
    yield frame.to_dict("list")
    for k, (sep, index, label) in enumerate(
        itertools.product(",;\t", (True, False), (None, False))
    ):
        frame.to_csv(path := folder / f"{k}.csv", sep=sep, index=index, index_label=label)
        yield path
    frame.to_excel(path := folder / "pattern.xlsx", startrow=1, startcol=1)
    assert openpyxl.load_workbook(path).active["C2"].value == NAMES[0]
    yield path
    yield '"left arm" right age; a b -c; b a -c; -c -c d'


def test_names_are_matched_to_the_columns(tmp_path):
    rows = rows_of(9, 4, "real")
    data = pd.DataFrame(rows, columns=[*NAMES, "other"]).iloc[:, ::-1]
    expected = lrt.covariance_pattern_test(rows[:, :3], pattern=CELLS).statistic
    for form in named_forms(tmp_path):
        assert lrt.covariance_pattern_test(data, pattern=form).statistic == expected, form
    chosen = lrt.covariance_pattern_test(data, pattern=form, columns=["right", "age", "left arm"])
    assert_digits(chosen.statistic, expected, 30)
    assert_digits(
        lrt.covariance_pattern_test(cov=data.cov(), n=9, pattern=form).statistic, expected, 12
    )


def test_against_is_matched_by_name():
    pattern, wider = "x y z; a 0 0; 0 a 0; 0 0 b", "z x y; c 0 0; 0 a b; 0 b a"
    assert lrt.covariance_pattern(pattern=pattern, against=wider, n=9).degrees_of_freedom == 1


@pytest.mark.parametrize(
    ("pattern", "against", "message"),
    [
        (
            "a b c; b a b; c b a",
            None,
            r"not closed under squaring.*\(1, 1\) and \(2, 2\).*Toeplitz",
        ),
        ("a b 0; b c d; 0 d e", None, r"not closed.*\(1, 3\) is 0"),
        ("a b c; b d 0; c 0 e", None, "not closed"),
        ("a 0 0; 0 a 0; 0 0 a", "a b c; b a b; c b a", "against is not closed"),
        ("a b; c a", None, r"not symmetric: \(1, 2\) is b, but \(2, 1\) is c"),
        ("a b; -b a", None, "not symmetric"),
        ("a a; a a", None, "identity"),
        ("a 0; 0 0", None, "identity"),
        ("a 0; 0 -a", None, "identity"),
        ("a b; b* c", None, "complex data"),
        ("a b; b a", "a 0; 0 b", r"not nested: in against, the entry \(1, 2\) is 0"),
        ("a b; b a", "x y; y x", "nothing to test"),
        ("a b; b c", None, "nothing to test"),
        ("a 0; 0 a", "a b b; b a b; b b a", "2 variables, but against has 3"),
        ("a b b; b a b", None, "must be square"),
        ("a; b a", None, "must be square"),
        ("1 r; r 1", None, "number 1 among names"),
        ("a 0.5; 0.5 a", None, "no other fixed values"),
        ("a a+b; a+b a", None, "no formulas"),
        ([["a", None], [None, "a"]], None, "write 0"),
        ("", None, "empty"),
        (3, None, "table of labels"),
        ("absent.csv", None, "absent.csv"),
        ([["a"] * 201] * 201, None, "up to 200"),
    ],
)
def test_what_has_no_exact_law_is_refused(pattern, against, message):
    with pytest.raises(lrt.LRTError, match=message):
        lrt.covariance_pattern(pattern=pattern, against=against, n=999)


def test_a_complex_pattern_must_be_hermitian():
    for pattern in ("a b c; b a c*; c* c* d", "a* 0; 0 a"):
        with pytest.raises(lrt.ParameterError, match="not Hermitian"):
            lrt.covariance_pattern(pattern=pattern, n=9, field="complex")


def test_a_correlation_matrix_is_refused_only_where_variances_are_compared(tmp_path):
    (path := tmp_path / "r.csv").write_text("1,0.5\n0.5,1\n")
    assert lrt.covariance_pattern_test(cov=path, n=9, pattern="a 0; 0 b").statistic == 0.75
    with pytest.raises(lrt.DataError, match="correlation matrix"):
        lrt.covariance_pattern_test(cov=path, n=9, pattern="a 0; 0 a")


def test_permutations_count_from_zero_or_one():
    assert lrt.symmetry_pattern(3, [2, 3, 1]) == lrt.symmetry_pattern(3, np.array([[1, 2, 0]]))
    for wrong in ([[1, 2]], [[0, 0, 1]], [[0, 2, 3]]):
        with pytest.raises(lrt.ParameterError, match="where all 3 variables go"):
            lrt.symmetry_pattern(3, wrong)


@pytest.mark.parametrize(
    "text",
    [
        "Twins of 2024\n\n,X,Y\nx,a,b\ny,b,a\n",
        "Table 1,,\n,X,Y\nX,a,b\nY,b,a\n",
        "Pattern;;\nY;a;b\nX;b;a\n",
        "The pattern of the twins\nX Y\na b\nb a\n",
    ],
)
@pytest.mark.parametrize("columns", [None, ["x", "y"]])
def test_a_file_with_a_title_and_names_in_another_case(tmp_path, text, columns):
    (tmp_path / "a.csv").write_text(text)
    data = {"x": [1.5, 2.5, 4.1, 3.3, 5.2], "y": [7, 3, 9, 2, 6]}
    found = lrt.covariance_pattern_test(data, pattern=tmp_path / "a.csv", columns=columns)
    assert_digits(found.statistic, lrt.compound_symmetry_test(data).statistic, 30)
