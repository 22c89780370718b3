"""The commands pvalue and quantile."""

from typing import TYPE_CHECKING, Any

import click

from precise_lrt._cli import options
from precise_lrt._cli.output import described, emit, record_text
from precise_lrt._common import limits
from precise_lrt._common.numbers.formatting import decimal_text
from precise_lrt._errors import ParameterError
from precise_lrt._math.distributions.base import critical_pair
from precise_lrt._math.laws.parameters import one_of

if TYPE_CHECKING:
    from precise_lrt._math.proofs.proof import Proof


_PROVE = "Also give a lower and an upper bound, proved in ball arithmetic."


def _proof_of(values: options.Values) -> "Proof":
    from precise_lrt._math.proofs.proof import proved

    if options.method_of(values, "exact") != ("exact", {}):
        raise ParameterError("--prove is for the exact distribution, and takes no other method")
    return proved(options.any_law_of(values), values["dps"])


def _pvalue(source: Any, statistic: Any, w: Any) -> Any:
    """The p-value from a distribution or a proof, of whichever of the two was observed."""
    if w is not None and not source.law.is_likelihood_ratio:
        raise ParameterError(f"{source.law.name} has no W = −log Λ; give --statistic")
    return source.pvalue(statistic) if w is None else source.sf(w)


def _about(proof: "Proof") -> dict[str, str]:
    return {"law": repr(proof.law), "method": "exact distribution, proved"}


@click.command(epilog=options.LAW_NAMES)
@options.law_options()
@options.number(
    "--statistic", help="The observed Λ, or the trace or root of pillai, hotelling-lawley, roy."
)
@options.number("--w", help="The observed W = −log Λ.")
@options.method_option("exact")
@options.prove_option(_PROVE)
@options.common(limits.DEFAULT_DPS)
def pvalue_command(statistic: Any, w: Any, prove: bool, style: str, **values: Any) -> None:
    """The p-value of an observed statistic."""
    one_of(**{"--statistic": statistic, "--w": w})
    if prove:
        proof = _proof_of(values)
        box = _pvalue(proof, statistic, w)
        record = {"pvalue": decimal_text(box.middle, box.dps), **box.to_dict()}
        emit(record_text(style, record | ({} if style == "text" else _about(proof))))
        return
    source = options.distribution_of(values, "exact")
    text = decimal_text(_pvalue(source, statistic, w), source.dps)
    record = {"pvalue": text, **described(source)}
    emit(text + "\n" if style == "text" else record_text(style, record))


@click.command(epilog=options.LAW_NAMES)
@options.law_options()
@options.number("--alpha", default="0.05", show_default=True, help="The level of the test.")
@options.method_option("exact")
@options.prove_option(_PROVE)
@options.common(limits.DEFAULT_DPS)
def quantile_command(alpha: str, prove: bool, style: str, **values: Any) -> None:
    """The critical value, as Λ and as W; for pillai, hotelling-lawley and roy, as the statistic."""
    bounds = {}
    pair: tuple[Any, Any]
    if prove:
        from precise_lrt._math.proofs.proof import critical_enclosures

        boxes = critical_enclosures(proof := _proof_of(values), alpha)
        pair, about = (boxes[0].middle, boxes[1] and boxes[1].middle), _about(proof)
        bounds = boxes[0].to_dict() | {
            f"w_{k}": x for k, x in (boxes[1].to_dict() if boxes[1] else {}).items()
        }
    else:
        source = options.distribution_of(values, "exact")
        pair, about = critical_pair(source, alpha), described(source)
    names = zip(("statistic", "w"), pair, strict=True)
    found = {name: decimal_text(value, values["dps"]) for name, value in names if value is not None}
    context = {} if style == "text" else {"alpha": alpha, **about}
    emit(record_text(style, {**found, **bounds, **context}))
