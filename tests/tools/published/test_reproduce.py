import csv
from collections import Counter
from decimal import Decimal
from itertools import groupby

import numpy as np
import pytest
from scipy.special import loggamma
from support import ROOT

import precise_lrt as lrt
from precise_lrt._common.docstrings.references import PAPERS
from precise_lrt._tools.published.cells import printed_cells, recorded_status
from precise_lrt._tools.published.readings import READINGS
from precise_lrt._tools.published.recipes import as_stated
from precise_lrt._tools.published.reproduce import reproduce_cells

TABLES = {key: list(cells) for key, cells in groupby(printed_cells(), key=lambda cell: cell[:2])}


def generated_rows():
    texts = ((ROOT / "tables" / f"{paper}.csv").read_text("utf-8") for paper in PAPERS)
    return {
        tuple(row[:5]): row for text in texts for row in list(csv.reader(text.splitlines()))[1:]
    }


def test_the_generated_tables_account_for_every_cell():
    rows = generated_rows()
    assert (len(TABLES), len(rows)) == (23, 1376)
    assert all(rows[cell.key][7] == recorded_status(cell) for cell in printed_cells())
    assert Counter(row[7] for row in rows.values())["filled"] == 30


@pytest.mark.parametrize("table", TABLES, ids="-".join)
@pytest.mark.slow
def test_a_sample_of_each_table_recomputes(table):
    cells = TABLES[table]
    by_kind = {(cell.method, recorded_status(cell)): cell for cell in cells}
    rows = generated_rows()
    for result in reproduce_cells([cells[0], *by_kind.values()]):
        assert result.as_recorded
        assert result.row() == rows[result.cell.key][:9]


@pytest.mark.slow
def test_complex_sphericity_down_to_1e_minus_47():
    results = reproduce_cells(
        [cell for cell in TABLES["complex-normal", "1"] if cell.method.startswith("near")]
    )
    assert [result.status.startswith("agrees") for result in results] == [True] * 79 + [False]
    assert f"{float(results[-1].recomputed):.2e}" == "3.66e-48"


def test_declared_solutions_have_the_negative_weight_claimed():
    for reading in (reading for reading in READINGS if "negative weight" in reading.reason):
        for cell in (cell for cell in printed_cells() if cell in reading.cells):
            recipe = as_stated(cell)
            for applied in (other for other in READINGS if cell in other.cells):
                recipe = applied.change(recipe, cell)
            law = getattr(lrt, recipe.law)(**recipe.parameters)
            assert min(lrt.distribution(law, recipe.method, **recipe.options).weights) < 0


def test_the_tail_errors_are_off_by_the_same_amount_in_104_pairs():
    rows, residuals = generated_rows(), {}
    for cell in TABLES["independence-sphericity", "1"]:
        unit = 10.0 ** Decimal(cell.printed).as_tuple().exponent
        residuals.setdefault(cell.parameters, []).append(
            (float(cell.printed) - float(rows[cell.key][6]), unit)
        )
    assert sum(abs(a - b) <= u + v for (a, u), (b, v) in residuals.values()) == 104


def test_a_cut_off_integral_gives_the_nine_printed_values():
    x = np.linspace(-5, np.log(28_000), 5000)
    t = np.exp(x)
    for cell in TABLES["independence-sphericity", "2"]:
        if cell.labels()["p"] == 3 and cell.measure == "delta1":
            law = lrt.independence(p=3, df=cell.labels()["n"])
            fit = lrt.distribution(law, cell.method.lower())
            exact = np.exp(
                sum(
                    m * (loggamma(float(a) - 1j * t) - loggamma(float(a)))
                    for a, _, m in law.factors
                )
            )
            mixed = sum(
                float(w) * (1 - 1j * t / float(fit.rate)) ** -float(r)
                for w, r in zip(fit.weights, fit.shapes, strict=True)
            )
            gap = abs(exact - mixed / (1 - 1j * t / float(fit.gig_rates[0])))
            assert float(f"{2 * np.sum(gap * t) * (x[1] - x[0]):.1e}") == float(cell.printed)


@pytest.mark.parametrize("p", [20, 50])
def test_the_blank_pearson_cells_have_no_curve(p):
    for b in range(1, 41):
        with pytest.raises(lrt.FitError):
            lrt.pearson(lrt.sphericity(p=p, n=p + 2, field="complex"), b, 6)


@pytest.mark.slow
def test_choosing_columns_and_rows(cli):
    status, output, _ = cli(
        "reproduce complex-normal --table 2 --method near-exact-15 --row n=50 -j 1"
    )
    assert (status, output.count("agrees"), output.count("\n")) == (0, 9, 10)
    assert "4.75e-46  4.75450e-46" in output
    methods = {cell.method for cell in printed_cells(methods=["Near-Exact", "pearson"])}
    assert methods == {"PearsonI", *(f"near-exact-{m}" for m in (4, 6, 10, 15))}
    assert len(lrt.reproduce("complex-normal", 1, method="Box", row="p=3 n=5")) == 1
    for choice, message in (({"method": "m2g"}, "must be one of box"), ({"row": "n=6"}, "no row")):
        with pytest.raises(lrt.ParameterError, match=message):
            lrt.reproduce("complex-normal", 1, **choice)


def test_the_readme_gives_the_true_split():
    rows = list(generated_rows().values())
    counts = Counter(row[7] for row in rows)
    inferred = sum(row[3] == "BetaMixture" and row[7].startswith("agrees") for row in rows)
    unexplained = sum("unexplained" in row[8] for row in rows)
    least = min(float(row[5]) for row in rows if row[7].startswith("agrees") and "delta" in row[4])
    readme = " ".join((ROOT / "README.md").read_text("utf-8").split())
    for claim in (
        f"{counts['agrees']} agree as stated",
        f"{counts['agrees-under-reading']} agree once the table is read as",
        f"{inferred} of them with a parameter inferred",
        f"{counts['differs']} differ, {unexplained} of them unexplained",
        f"{counts['filled'] + counts['blank']} are blank",
        f"smallest Δ that agrees is {least}",
    ):
        assert claim in readme


def test_the_cells_that_lost_their_sign():
    rows = generated_rows()

    def excess(alpha, method, sign):
        row = rows[
            "independence-sphericity", "1", f"p=6 n=16 alpha={alpha}", method, "tail_error_1e5"
        ]
        return sign * float(row[5]) - float(row[6])

    assert abs(excess("0.20", "GNIG", -1)) < 1e-3
    assert round(excess("0.10", "GNIG", -1) / 1e-4) == 5
    assert abs(excess("0.10", "GNIG", -1) - excess("0.10", "M2GNIG", 1)) < 1e-4
