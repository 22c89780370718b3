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
