"""A covariance or correlation matrix in a file, in each way that people write one."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import INPUTS, approx

import precise_lrt as lrt

COV = pd.DataFrame([[4, 1.5, -0.5], [1.5, 3, 0.25], [-0.5, 0.25, 2]], list("abc"), list("abc"))
LOWER, UPPER = COV.where(np.tri(3, dtype=bool)), COV.where(np.tri(3, dtype=bool).T)
FORMS = {
    "names above and beside": COV.to_csv(),
    "a name in the corner": COV.to_csv(index_label="variable"),
    "names above": COV.to_csv(index=False),
    "names beside": COV.to_csv(header=False),
    "no names": COV.to_csv(index=False, header=False),
    "write.table": COV.to_csv(sep=" ", index_label=False),
    "numbers for names": pd.DataFrame(COV.values).to_csv(),
    "numbers above": pd.DataFrame(COV.values).to_csv(index=False),
    "years, one cell short": pd.DataFrame(COV.values, *[[2019, 2020, 2021]] * 2).to_csv(
        index_label=False
    ),
    "rows in another order": COV.iloc[::-1].to_csv(),
    "decimal commas": COV.to_csv(sep=";", decimal=","),
    "lower, padded": LOWER.to_csv(),
    "upper, padded": UPPER.to_csv(na_rep="NA"),
    "lower, zeros": LOWER.fillna(0).to_csv(index=False, header=False),
    "lower, ragged": "4\n1.5 3\n-0.5 0.25 2\n",
    "lower, ragged, named": "Table 2 here\n a b c\na 4\nb 1.5 3\nc -0.5 0.25 2\nn = 50\n",
    "remarks": COV.assign(note=["ok", "", "see 2b"]).to_csv(),
    "remarks, no row names": COV.assign(note=["ok", "fine", ""]).to_csv(index=False),
    "no remarks yet": COV.assign(note="").to_csv(),
    "units, rows in another order": COV.iloc[::-1].to_csv().replace("\n", "\n,cm,kg,s\n", 1),
    "another case, rows in another order": COV.iloc[::-1].rename(index=str.upper).to_csv(),
    "upper, ragged": "# comment\n4,1.5,-0.5\n3,0.25\n2\n",
}


@pytest.fixture
def run(cli, tmp_path):
    def run(law, text, options="--matrix -n 50"):
        (tmp_path / "a").write_text(text, encoding="utf-8")
        status, output, message = cli(f"test {law} {options} --format json", tmp_path / "a")
        return message if status else float(json.loads(output)["statistic"])

    return run


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_statistic_of_the_matrix(run, form):
    assert run("sphericity", FORMS[form]) == approx(np.linalg.det(COV) / 27, rel=1e-14)
    assert "--matrix" in run("sphericity", FORMS[form], "")


@pytest.mark.parametrize(
    "text",
    [
        "1,.5,.25\n.5,1,-.1\n.25,-.1,1\n",
        ",a,b,c\na,—,,\nb,.5,—,\nc,.25,-.1,—\n",
        ",a,b,c\na,,.5,.25\nb,,,-.1\nc,,,\n",
    ],
)
def test_a_correlation_matrix(run, text):
    expected = np.linalg.det([[1, 0.5, 0.25], [0.5, 1, -0.1], [0.25, -0.1, 1]])
    assert run("independence", text) == approx(expected, rel=1e-14)
    assert "has lost the variances" in run("sphericity", text)


def test_a_complex_triangle_and_chosen_columns(run):
    assert run("independence", "2\n1+1i,3\n") == approx(4 / 6)
    assert run("independence", FORMS["lower, padded"], "--matrix --df 9 --columns c,a") == approx(
        7.75 / 8
    )


def test_the_size_reaches_the_law(tmp_path):
    COV.to_csv(tmp_path / "a")
    assert (
        lrt.sphericity_test(cov=tmp_path / "a", n=50).pvalue
        == lrt.sphericity_test(cov=COV, n=50).pvalue
    )


@pytest.mark.parametrize(
    ("law", "text", "options", "message"),
    [
        (
            "sphericity",
            (INPUTS / "corr_not_pd.csv").read_text(),
            "--matrix -n 50",
            "not positive definite",
        ),
        ("independence", (INPUTS / "corr_not_pd.csv").read_text(), "", "give --matrix"),
        ("sphericity", (INPUTS / "clean.csv").read_text(), "--matrix -n 50", "neither a square"),
        (
            "sphericity",
            COV.to_csv().replace("0.25\n", "\n"),
            "--matrix -n 9",
            "is there an empty cell",
        ),
        ("sphericity", "4,1\n2,3\n", "--matrix -n 50", "not symmetric"),
        ("sphericity", "4,1\n1,3\n", "--matrix", "give -n or --df"),
        ("sphericity", "4,1\n1,3\n", "-n 9", "without --matrix"),
        ("independence", "a,b,c\n.5\n.25,.1\n", "--matrix -n 9", "with its diagonal"),
        ("equal-covariances", "4,1\n1,3\n", "--matrix -n 9", "more than one matrix"),
    ],
)
def test_what_stops(run, law, text, options, message):
    assert message in run(law, text, options)


@pytest.mark.parametrize(
    "text",
    [
        "group,a,b,c,note\nx,0,1,2,control\ny,1,1,4,\n",
        "group,C,B,A\n,s,kg,cm\nx,2,1,0\ny,4,1,1\n",
        "Plan\n\nc,a,b,group\n2,0,1,x\n4,1,1,y\nFrom the pilot\n",
        "dose,a,b,c\n10,0,1,2\n20,1,1,4\n",
    ],
)
def test_means_with_remarks_units_or_other_spellings(tmp_path, text):
    law, path = lrt.equal_means(p=3, sizes=[9, 9]), tmp_path / "means"
    path.write_text(text)
    effect = np.array([1, 0, 2]) @ np.linalg.solve(COV, [1, 0, 2]) * 4.5
    found = lrt.statistical_power(law, means=path, cov=COV)
    assert float(found) == approx(stats.ncf.sf(stats.f.isf(0.05, 3, 14), 3, 14, effect))
    path.write_text(text.replace(",1,", ",,", 1))
    with pytest.raises(lrt.DataError, match=r"line \d of the means has an empty cell"):
        lrt.statistical_power(law, means=path, cov=COV)
