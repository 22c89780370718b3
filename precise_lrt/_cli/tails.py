"""The commands pvalue and quantile."""

from typing import Any

import click

from precise_lrt import _limits
from precise_lrt._cli import options
from precise_lrt._cli.output import described, emit, record_text
from precise_lrt._distributions.base import critical_pair
from precise_lrt._laws.parameters import one_of
from precise_lrt._numerics.formatting import decimal_text


@click.command(epilog=options.LAW_NAMES)
@options.law_options()
@options.number("--statistic", help="The observed Λ.")
@options.number("--w", help="The observed W = −log Λ.")
@options.method_option("exact")
@options.common(_limits.DEFAULT_DPS)
def pvalue_command(statistic: str | None, w: str | None, style: str, **values: Any) -> None:
    """The p-value of an observed statistic."""
    one_of(**{"--statistic": statistic, "--w": w})
    source = options.distribution_of(values, "exact")
    text = decimal_text(source.sf(w) if statistic is None else source.pvalue(statistic), source.dps)
    record = {"pvalue": text, **described(source)}
    emit(text + "\n" if style == "text" else record_text(style, record))


@click.command(epilog=options.LAW_NAMES)
@options.law_options()
@options.number("--alpha", default="0.05", show_default=True, help="The level of the test.")
@options.method_option("exact")
@options.common(_limits.DEFAULT_DPS)
def quantile_command(alpha: str, style: str, **values: Any) -> None:
    """The critical value, as Λ and as W."""
    source = options.distribution_of(values, "exact")
    statistic, w = (decimal_text(value, source.dps) for value in critical_pair(source, alpha))
    context = {"alpha": alpha, **described(source)}
    emit(
        record_text(style, {"statistic": statistic, "w": w, **({} if style == "text" else context)})
    )
