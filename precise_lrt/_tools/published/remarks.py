"""What is known about the cells that differ from the print under every reading."""

from dataclasses import dataclass

from precise_lrt._tools.published.cells import Cell
from precise_lrt._tools.published.readings import Cells


@dataclass(frozen=True)
class Remark:
    name: str
    cells: Cells
    reason: str


_INDEPENDENCE, _BLOCKS = "independence-sphericity", "block-sphericity"
_COVARIANCES, _COMPLEX = "equal-covariances", "complex-normal"
_BOX_TRIED = (
    "The printed values fall like 1/n, as they would if the correction factor were off by a "
    "constant; Box's expansion falls like 1/n³. We tried the plain and the corrected chi-square "
    "and the two-term expansion, each with the real and the complex correction and with n moved "
    "by one either way, and none gives the column. The paper takes its formula from Nagarsenker "
    "and Nagarsenker (1981), which we have not seen."
)

#: The first that selects a cell applies.
REMARKS = (
    Remark(
        "minus sign lost",
        Cells(_INDEPENDENCE, ("1",), ("GNIG",), ("p=6 n=16 alpha=0.10", "p=6 n=16 alpha=0.20")),
        "Both signs are wrong. With the sign restored, the cell at α = 0.20 agrees. That at "
        "α = 0.10 is still five units off, which is the amount by which M2GNIG is off beside it: "
        "see the next finding.",
    ),
    Remark(
        "imprecise exact quantile",
        Cells(_INDEPENDENCE, ("1",)),
        "Each cell is off by less than 1e-5 in probability. In 104 of the 108 pairs, GNIG and "
        "M2GNIG are off by the same amount, which points to the exact quantile they share.",
    ),
    Remark(
        "integral cut short",
        Cells(_INDEPENDENCE, ("2",), rows=("p=3 n=6", "p=3 n=8", "p=3 n=13")),
        "At p = 3 the integrand of Δ1 falls only like t^−1.5. Stopping it near |t| = 28,000 "
        "gives all nine printed values.",
    ),
    Remark(
        "repeats the row p = 20, n = 50",
        Cells(_INDEPENDENCE, ("2",), rows=("p=50 n=100",)),
        "GNIG and M2GNIG at p = 50, n = 100 are the figures of that row.",
    ),
    Remark("unexplained Box column", Cells(_BLOCKS, methods=("Box",)), _BOX_TRIED),
    Remark(
        "repeats the row p = 6",
        Cells(_COVARIANCES, methods=("M2G", "M3G"), rows=("p=3 q=2 n=5",)),
        "M2G and M3G at p = 3, q = 2, n = 5 are the figures of p = 6, q = 2, n = 8.",
    ),
    Remark(
        "printed rightly in Table 1",
        Cells(_COVARIANCES, ("2",), ("M3GNIG",), ("p=10 q=2 n=12",)),
        "Tables 1 and 3 have the recomputed value for the same case.",
    ),
    Remark("unexplained Box column", Cells(_COMPLEX, methods=("Box",)), _BOX_TRIED),
    *(
        Remark(
            "unexplained",
            Cells(paper),
            "No reading or other solution that we tried gives the printed figure.",
        )
        for paper in (_INDEPENDENCE, _BLOCKS, _COVARIANCES, _COMPLEX)
    ),
)


def remark_on(cell: Cell) -> Remark | None:
    return next((remark for remark in REMARKS if cell in remark.cells), None)
