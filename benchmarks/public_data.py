"""Every table of five R packages and of statsmodels, saved as CSV and read with columns named.

Each table is saved as its own program saves it, with and without row names. The sums of squares
must be exactly those of the cells as Python's csv module reads them, from every complete row.

Needs Rscript with carData, MASS, nlme and lme4. Usage: python benchmarks/public_data.py [FOLDER]
If FOLDER holds CSV files already, those are read instead. Otherwise the tables are kept there.
"""

import csv
import pkgutil
import subprocess
import sys
import tempfile
from collections import Counter
from fractions import Fraction
from importlib import import_module
from operator import mul
from pathlib import Path

import statsmodels.datasets

import precise_lrt as lrt
from precise_lrt._inference.statements.inputs import from_data

MOST_STOPS, MOST_COLUMNS = 1 / 300, 20
R_PROGRAM = r"""
folder <- commandArgs(TRUE)[1]
for (package in c("datasets", "carData", "MASS", "nlme", "lme4")) {
  for (item in data(package = package)$results[, "Item"]) {
    place <- new.env()
    data(list = sub(".*\\((.*)\\)", "\\1", item), package = package, envir = place)
    name <- sub(" .*", "", item)
    table <- get(name, envir = place)
    if (!is.data.frame(table) && !(is.matrix(table) && is.numeric(table))) next
    if (is.matrix(table)) table <- as.data.frame(unclass(table))
    path <- file.path(folder, paste0(package, "-", name))
    write.csv(table, paste0(path, ".csv"), row.names = FALSE)
    write.csv(table, paste0(path, "-with-row-names.csv"))
  }
}
"""
KINDS = {"far from the other": "outlier", "counts as a subject": "long data"}


def save_tables(folder):
    subprocess.run(["Rscript", "-", folder], input=R_PROGRAM, text=True, check=True)
    for module in pkgutil.iter_modules(statsmodels.datasets.__path__):
        load = getattr(import_module(f"statsmodels.datasets.{module.name}"), "load_pandas", None)
        if load and module.ispkg:
            load().data.to_csv(folder / f"statsmodels-{module.name}.csv", index=False)
            load().data.to_csv(folder / f"statsmodels-{module.name}-with-row-names.csv")


def number(cell):
    try:
        return Fraction(cell) if "/" not in cell else None
    except ValueError:
        return None


def complete_rows(path):
    """The columns of numbers, by name or without a header by position, and their complete rows."""
    with path.open(newline="", encoding="utf-8-sig", errors="replace") as file:
        names, *rows = [row for row in csv.reader(file) if row] or [[]]
    numbers = [name for name in names if number(name) is not None]
    is_quoted = path.read_bytes().startswith(b'"')
    if not is_quoted and ("." in "".join(numbers) or len(set(numbers)) < len(numbers)):
        names, rows = [str(k + 1) for k in range(len(names))], [names, *rows]
    if len(rows) < 4 or {len(row) for row in rows} != {len(names)}:
        return [], []
    chosen = {}
    for name, cells in zip(names, zip(*rows, strict=True), strict=True):
        values = [number(cell) for cell in cells if cell not in ("", "NA")]
        is_numeric = 2 * len(values) > len(cells) and None not in values
        if name and names.count(name) == 1 and is_numeric and len(chosen) < MOST_COLUMNS:
            chosen[name] = list(map(number, cells))
    return list(chosen), [row for row in zip(*chosen.values(), strict=True) if None not in row]


def outcome(path, names, rows):
    """A word for how the file fared, and any messages."""
    try:
        summary = from_data(path, None, {"columns": names, "drop_missing": True, "field": None})
    except lrt.DataError as error:
        return "stopped", [str(error)]
    (group,), columns = summary.groups, list(zip(*rows, strict=True))
    sums = list(map(sum, columns))
    squares = [
        sum(map(mul, x, x)) - total**2 / len(rows) for x, total in zip(columns, sums, strict=True)
    ]
    if group.size != len(rows):
        is_warned = any(x.startswith("warning") and "left out" in x for x in summary.notes)
        return "left out with a warning" if is_warned else "lost rows", summary.notes
    if group.sums != sums or [row[k] for k, row in enumerate(group.scatter)] != squares:
        return "wrong", summary.notes
    return "right", [note for note in summary.notes if note.startswith("warning")]


def main(folder):
    if not any(folder.glob("*.csv")):
        save_tables(folder)
    counts, warned = Counter(), Counter()
    for path in sorted(folder.glob("*.csv")):
        names, rows = complete_rows(path)
        if not rows:
            continue
        verdict, messages = outcome(path, names, rows)
        counts[verdict] += 1
        kinds = {next((KINDS[key] for key in KINDS if key in text), "other") for text in messages}
        if verdict == "right":
            warned.update([*kinds, *["any"] * bool(kinds)])
        if verdict != "right" or "other" in kinds:
            print(f"{path.stem}: {verdict}: {'; '.join(messages)[:300]}")
    print(f"{counts.total()} files: {dict(counts)}; with a warning: {dict(warned)}")
    is_bad = counts["wrong"] or counts["lost rows"]
    return int(bool(is_bad or counts["stopped"] > MOST_STOPS * counts.total()))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(main(Path(sys.argv[1] if sys.argv[1:] else scratch)))
