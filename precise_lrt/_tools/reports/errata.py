"""The errata page: each finding with its evidence and a command."""

import textwrap
from collections import Counter
from collections.abc import Iterator, Sequence

from precise_lrt._common.docstrings.references import PAPERS
from precise_lrt._common.output.render import render
from precise_lrt._common.wording import counted
from precise_lrt._tools.published.readings import READINGS
from precise_lrt._tools.published.remarks import REMARKS, remark_on
from precise_lrt._tools.published.reproduce import CellResult
from precise_lrt._tools.symbolic.checks import FormulaCheck

_INTRODUCTION = (
    "Every printed cell of the five papers' 23 tables was recomputed. The methods hold: the "
    "near-exact distributions are as close to the exact ones as the papers say, and in a few "
    "places closer. We worked from text copies, some of them preprints, so a fault listed here "
    "may lie in the copy and not with the authors. A cell agrees if it is within one unit of its "
    "last printed digit. Each paper's page in this folder has all its cells."
)
_MEANINGS = {
    "agrees": "agree as the paper states them",
    "agrees-under-reading": "agree under a reading named below",
    "differs": "differ",
    "filled": "are blank in the paper and filled here",
    "blank": "are blank in the paper and here",
    "failed": "could not be computed",
}


def paragraph(text: str, bullet: bool = False) -> str:
    wrapper = textwrap.TextWrapper(100, break_on_hyphens=False, break_long_words=False)
    if bullet:
        wrapper.initial_indent, wrapper.subsequent_indent = "- ", "  "
    return wrapper.fill(text) + "\n"


def _evidence(result: CellResult) -> str:
    cell = result.cell
    values = [f"printed {cell.printed or 'blank'}", f"recomputed {result.recomputed or 'none'}"]
    if result.status == "agrees-under-reading" and result.as_labelled:
        values.append(f"as labelled {result.as_labelled}")
    if result.proved:
        values.append("proved")
    return f"Table {cell.table}, {cell.parameters}, {cell.method}: {', '.join(values)}."


def _finding(title: str, reason: str, results: Sequence[CellResult]) -> str:
    """One finding, with one cell as evidence. An unexplained finding lists all its cells."""
    example = next((r for r in results if r.status != "agrees"), results[0])
    proved = sum(result.proved for result in results)
    count = counted(len(results), "cell") + (f", {proved} proved" if proved else "")
    heading = f"**{title}** ({count}). {reason}"
    command = f"  `precise-lrt reproduce {example.cell.paper} --table {example.cell.table}`\n"
    if title != "unexplained":
        return paragraph(f"{heading} {_evidence(example)}", bullet=True) + command
    listed = "".join(f"  - {_evidence(result)}\n" for result in results)
    return paragraph(heading, bullet=True) + command + listed


def _findings(results: Sequence[CellResult]) -> Iterator[str]:
    by_reason: dict[str, tuple[str, list[CellResult]]] = {}
    for reading in READINGS:
        title = "another solution" if reading.name.startswith("solution") else reading.name
        by_reason.setdefault(reading.reason, (title, []))[1].extend(
            r for r in results if r.cell in reading.cells
        )
    yield from (
        _finding(title, reason, chosen) for reason, (title, chosen) in by_reason.items() if chosen
    )
    for remark in REMARKS:
        if chosen := [r for r in results if r.status == "differs" and remark_on(r.cell) is remark]:
            yield _finding(remark.name, remark.reason, chosen)
    if filled := [r for r in results if r.status == "filled"]:
        reason = (
            "The paper's iteration did not converge. Solved as a polynomial equation, each has a "
            "solution."
        )
        yield _finding("blanks filled", reason, filled)
    if blank := [r for r in results if r.status == "blank"]:
        reason = (
            "As the paper says, no curve fits: we found none on positive Λ for any whole b up to "
            "40."
        )
        yield _finding("blanks confirmed", reason, blank)


def _caveats(results: Sequence[CellResult]) -> str:
    inferred = sum(
        r.status == "agrees-under-reading" and r.cell.method == "BetaMixture" for r in results
    )
    remarks = (remark_on(r.cell) for r in results if r.status == "differs")
    unexplained = sum(remark is None or remark.name.startswith("unexplained") for remark in remarks)
    return (
        f"Of the cells that agree under a reading, {inferred} are of the Beta mixture, one of "
        "whose parameters we inferred from those same cells, so they are weaker evidence. Of "
        f"the cells that differ, {unexplained} are unexplained."
    )


def errata_page(results: Sequence[CellResult], checks: Sequence[FormulaCheck]) -> str:
    counts = Counter(result.status for result in results)
    rows = [
        [f"{counts[status]:,}", meaning] for status, meaning in _MEANINGS.items() if counts[status]
    ]
    parts = ["# Errata\n", paragraph(_INTRODUCTION), render("markdown", ["Cells", "that"], rows)]
    parts.append(paragraph(_caveats(results)))
    if proved := [result for result in results if result.proved]:
        tiny = sum(float(result.upper) < 1e-40 for result in proved)
        differing = sum(result.status == "differs" for result in proved)
        parts.append(
            paragraph(
                f"The status of {len(proved)} near-exact cells is [proved](../docs/proofs.md) in "
                f"ball arithmetic. {tiny} of them have Δ below 1e-40, and {differing} differ from "
                "the print. The pages of their papers mark them."
            )
        )
    for paper, (authors, title) in PAPERS.items():
        findings = list(_findings([result for result in results if result.cell.paper == paper]))
        findings += [
            paragraph(
                f"**formula {check.form.label}.** {check.detail()}".replace("r*", r"r\*"),
                bullet=True,
            )
            + "  `precise-lrt formulas`\n"
            for check in checks
            if check.form.paper == paper and check.counterexample
        ]
        parts += [
            f"## [{paper}]({paper}.md)\n",
            paragraph(f"{authors}, *{title}*."),
            "".join(findings),
        ]
    return "\n".join(parts)
