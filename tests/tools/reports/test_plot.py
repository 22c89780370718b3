"""The picture of densities and errors."""

import mpmath

import precise_lrt as lrt

LAW = lrt.sphericity(p=10, n=13)


def test_plot_draws_each_error_under_its_bound():
    figure = lrt.plot(LAW, ["box", lrt.near_exact(LAW, 6)])
    for line, name, options in zip(
        figure.axes[1].lines, ("box", "near-exact"), ({}, {"moments": 6}), strict=True
    ):
        bound = float(mpmath.log10(lrt.delta(LAW, lrt.distribution(LAW, name, **options))))
        assert bound - 0.3 < max(y for y in line.get_ydata() if y == y) <= bound


def test_names_in_a_title_are_not_formulas(cli, tmp_path):
    paths = "`US$ in_` ~ a; b ~ `US$ in_`"
    picture = tmp_path / "plot.svg"
    assert cli("plot path-model -n 9 --method box --paths", paths, "-o", picture)[0] == 0
    assert paths in picture.read_text()

    (tmp_path / "means.csv").write_text("$a_$,y\nlow,0\nhigh,1\n")
    (tmp_path / "cov.csv").write_text(",y\ny,2\n")
    plan = ("--means", tmp_path / "means.csv", "--cov", tmp_path / "cov.csv")
    assert cli("power manova --between $a_$ -n 4:5 -j 1", *plan, "-o", picture)[0] == 0
    assert "$a_$" in picture.read_text()
