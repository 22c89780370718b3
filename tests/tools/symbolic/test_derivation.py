import subprocess
import sys
from dataclasses import replace

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from support import IS_LONG_RUN, assert_digits

import precise_lrt as lrt
from precise_lrt import strategies, symbolic
from precise_lrt._tools.symbolic.checks import derived
from precise_lrt._tools.symbolic.proofs import FAMILIES, counted_shape, is_proved
from precise_lrt.symbolic import h, j, n, p

laws = strategies.laws(equal_sizes=True, max_groups=6).filter(lambda law: law.split_names)
FORMS = {(form.paper, form.label): form for form in symbolic.CLOSED_FORMS}


@given(laws)
def test_derived_shapes_equal_the_engines(law):
    for name in law.split_names:
        derivation, split = symbolic.derive(law.power(3), split=name), law.power(3).split(name)
        assert (derivation.shapes, derivation.rates) == (split.shapes, split.rates)
        assert sorted(derivation.remainder) == sorted(split.logbetas)
        assert derivation.verify()
    assert symbolic.derive(law).split == law.split_names[0]


@given(laws, st.data())
def test_changing_one_shape_by_one_fails_with_its_factor(law, data):
    derivation = symbolic.derive(law)
    if derivation.shapes:
        k, step = (
            data.draw(st.integers(0, len(derivation.shapes) - 1)),
            data.draw(st.sampled_from([1, -1])),
        )
        shapes = [shape + step * (i == k) for i, shape in enumerate(derivation.shapes)]
        verification, rate = derivation.verify(shapes), derivation.rates[k]
        assert not verification
        assert sympy.simplify(verification.left_over - ((rate + h) / rate) ** step) == 0


@pytest.mark.parametrize(
    "law",
    [
        lrt.sphericity(p=5, n=9),
        lrt.equal_covariances(p=5, sizes=[9] * 3),
        lrt.wilks(p=3, df_error=5, df_hypothesis="7/2"),
    ],
)
def test_every_step_is_the_same_function_of_h(law):
    *whole, gig, remainder = (step.expression for step in symbolic.derive(law).steps)
    for expression in (*whole, gig * remainder):
        value = sympy.N(expression.subs(h, sympy.Rational(2, 7)) / expression.subs(h, 0), 40)
        assert_digits(value, law.statistic_moment("2/7"), 30)


def test_n_stays_a_symbol_and_users_give_their_own_rates():
    derivation = symbolic.derive("sphericity", p=3, field="complex")
    assert (derivation.shapes, derivation.rates) == ((2, 1), (n - 2, n - 3))
    assert symbolic.verify("sphericity", [1, 2, 0], [n - 3, n - 2, n - 9], p=3, field="complex")
    assert not derivation.verify(["3/2", "1/2", 1], [n - 2, n - 2, n - 3])
    assert not derivation.verify([2])
    assert r"\Gamma\left(2, n - 2\right)" in derivation._repr_latex_()


def test_the_largest_published_case_and_unequal_sizes():
    assert symbolic.derive("equal_covariances", p=50, groups=15).verify()
    with pytest.raises(lrt.ParameterError, match="no factorisation"):
        symbolic.derive(lrt.equal_covariances(p=3, sizes=[5, 8]))


def test_the_papers_closed_forms():
    checks = symbolic.check_closed_forms(*(() if IS_LONG_RUN else (16, 5, 8)))
    assert all(check.as_recorded for check in checks)
    assert [c.form.label for c in checks if c.counterexample] == ["(14)", "(21)", "(33)", "(13)"]
    assert [c.form.label for c in checks if c.status == "proved for all p"] == [
        "(20)",
        "(32)",
        "(37), r_j",
        "(37), r",
        "r_jk",
    ]
    (sign,) = (check for check in checks if check.form.label == "(33)")
    assert sign.counterexample.startswith("p = 2, q = 2")
    assert sign.correction_holds


@pytest.mark.parametrize("family", FAMILIES)
def test_the_counting_behind_the_proofs_is_the_derivation(family):
    for order in range(2, 14):
        counted = {
            k: counted_shape(family, sympy.Integer(order), sympy.Integer(k))
            for k in range(1, order)
        }
        assert {k: shape for k, shape in counted.items() if shape} == derived(family, (order,), 1)[
            0
        ]


def test_a_formula_that_fails_only_beyond_the_range_is_not_proved():
    form = FORMS["independence-sphericity", "(32)"]
    assert not is_proved(replace(form, expression=form.expression + sympy.floor(p / 1000)))
    assert not is_proved(replace(form, expression=form.expression + sympy.floor(j / 1000)))


def test_the_engine_does_not_import_sympy():
    code = (
        "import sys, precise_lrt; from precise_lrt._cli.main import main; precise_lrt.exact;"
        "main('pvalue sphericity -p 3 -n 9 --w 1'.split());"
        "sys.exit(bool({'sympy', 'numpy', 'pandas', 'hypothesis'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


@pytest.mark.parametrize("powers", [(1, 2, "1/2"), (2, 3, "1/3"), ("1/2", 3, 1)])
def test_factors_whose_powers_are_whole_and_fractional(powers):
    assert symbolic.verify(lrt.beta_product([(3, "1.5", c) for c in powers]))
