"""A data set's matrices in plain mpmath, in terms of which each hypothesis defines its Λ.

The tests and the data vectors use these definitions as an independent check.
"""

from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise
from typing import Any, NamedTuple


class SampleMatrices(NamedTuple):
    ctx: Any
    #: The law's parameters, and the further options of its test.
    given: dict[str, Any]
    sizes: list[int]
    #: Each group's Σ z z*, centred, and their sum.
    scatters: list[Any]
    within: Any
    #: Σ z z* about the grand mean.
    total: Any
    #: Σ z z′ within groups, without the conjugate.
    pseudo: Any
    is_complex: bool

    def det(self, matrix: Any) -> Any:
        return self.ctx.re(self.ctx.det(matrix))

    def trace(self, matrix: Any) -> Any:
        return self.ctx.re(self.ctx.fsum(matrix[k, k] for k in range(matrix.rows)))

    def blocks(self, matrix: Any, default: Sequence[int] = ()) -> Iterator[Any]:
        """The diagonal blocks of the law's orders, or of `default`, or else the whole matrix."""
        orders = self.given.get("blocks") or default or [matrix.rows]
        return (matrix[a:b, a:b] for a, b in pairwise(accumulate(orders, initial=0)))

    def mean_determinant(self, matrices: Sequence[Any], weights: Sequence[int]) -> Any:
        """Π det(A_g/k_g)^(k_g/k)."""
        pairs = zip(matrices, weights, strict=True)
        return self.ctx.fprod(self.det(a / k) ** (self.ctx.mpf(k) / sum(weights)) for a, k in pairs)
