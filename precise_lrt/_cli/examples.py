"""The command `examples`, which copies the example files out of the package."""

from pathlib import Path

import click

from precise_lrt._cli.output import emit, note

_PACKAGE = Path(__file__).parents[1]
# A wheel has the files inside the package, and a clone has them beside it.
_PLACES = (_PACKAGE / "_examples", _PACKAGE.parent / "examples")


@click.command()
@click.argument("folder", type=click.Path(file_okay=False, path_type=Path), default="examples")
def examples_command(folder: Path) -> None:
    """Copy the files that the examples use into FOLDER.

    FOLDER is examples/ by default, which is where the examples look. Nothing is overwritten.
    iris.csv has Edgar Anderson's measurements, from Fisher (1936). The other data are invented.
    """
    folder.mkdir(parents=True, exist_ok=True)
    for source in sorted(next(filter(Path.is_dir, _PLACES)).glob("*.csv")):
        target = folder / source.name
        try:
            with target.open("xb") as file:
                file.write(source.read_bytes())
            emit(f"{target}\n")
        except FileExistsError:
            note(f"note: {target} exists, and is left as it is")
