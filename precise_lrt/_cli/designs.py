"""The command for factorial and repeated-measures studies."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from precise_lrt import _limits
from precise_lrt._cli import options
from precise_lrt._cli.data_options import data_file, data_file_options, names_in
from precise_lrt._cli.output import emit, print_notes
from precise_lrt._designs.manova import manova
from precise_lrt._errors import ParameterError


def _names(flag: str, help: str) -> Callable[[options.F], options.F]:
    return click.option(flag, metavar="LIST", multiple=True, help=help)


@click.command()
@click.argument("file")
@_names("--columns", "The responses. The default is every other numeric column.")
@_names("--between", "The columns of the between factors.")
@_names("--covariates", "Numeric columns to adjust for.")
@_names(
    "--within", "Wide data: light=3,time=3, the last varying fastest. Long data: their columns."
)
@click.option("--subject", metavar="COLUMN", help="The column of subject labels.")
@click.option("--value", metavar="COLUMN", help="Long data: the column of measurements.")
@click.option(
    "--type", "kind", default="2", show_default=True, metavar="2|3", help="Of the sums of squares."
)
@_names("--terms", "A smaller model than the full factorial, such as soil,water.")
@options.complex_option
@data_file_options
@options.output()
@options.common(_limits.DEFAULT_DPS, table=True)
def manova_command(
    file: str, kind: Any, output: Path | None, dps: int, style: str, **values: Any
) -> None:
    """Test each effect of a factorial or repeated-measures study, long or wide.

    Tables show 6 digits unless --dps is given; CSV and JSON have them all.
    """
    lists: dict[str, Any] = {
        key: names_in(values[key], f"--{key}")
        for key in ("columns", "between", "covariates", "within", "terms")
    }
    counted = [name.rpartition("=") for name in lists["within"] or () if "=" in name]
    if counted:
        if len({name for name, _, _ in counted}) < len(lists["within"]):
            raise ParameterError(
                "--within must give a number of levels for each factor once, or for none"
            )
        lists["within"] = {name.strip(): count for name, _, count in counted}
    others = {key: values[key] for key in ("subject", "value", "drop_missing", "field")}
    result = manova(data_file(file, values), **lists, **others, type=kind, dps=dps)
    is_stated = (
        click.get_current_context().get_parameter_source("dps") is not ParameterSource.DEFAULT
    )
    emit(result.render(style, dps if is_stated else None), output)
    if style != "text" or output:
        print_notes(result.remarks)
