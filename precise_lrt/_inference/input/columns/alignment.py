"""Matching the rows of several tables in memory by their index labels."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from precise_lrt._common.containers import is_instance
from precise_lrt._common.numbers.arguments import short_repr
from precise_lrt._errors import DataError
from precise_lrt._inference.input.columns.frames import Frame


def aligned(frames: Mapping[str, Frame], notes: list[str]) -> list[Frame]:
    """The frames with their rows in the order of the first, matched by label or by position."""
    (first_name, first), *others = frames.items()
    matched, reference = [first], (first_name, first.index)
    for name, frame in others:
        if frame.index is not None and reference[1] is not None:
            is_mixed = frame.has_coordinates != frames[reference[0]].has_coordinates
            is_unrelated = is_mixed and set(frame.index) != set(reference[1])
            if not is_unrelated and not _same_labels(frame.index, reference[1]):
                if first.index is None:
                    raise DataError(f"{name} and {reference[0]} have different indexes")
                frame = frame.taken(positions(reference[1], frame.index, name, reference[0]))
                notes.append(f"the rows of {name} are matched to those of {reference[0]} by index")
        elif reference[1] is None:
            reference = (name, frame.index)
        if frame.size != first.size:
            raise DataError(f"{name} has {frame.size} rows, but {first_name} has {first.size}")
        matched.append(frame)
    return matched


def _same_labels(one: Any, other: Any) -> bool:
    if is_instance(one, "pandas", "Index") and is_instance(other, "pandas", "Index"):
        return bool(one.equals(other))
    return list(one) == list(other)


def positions(wanted: Iterable[Any], labels: Sequence[Any], name: str, other: str) -> list[int]:
    """The position of each wanted label among `labels`."""
    place, keys = {label: k for k, label in enumerate(labels)}, list(wanted)
    advice = "; give both the same labels, or pass plain arrays to match by position"
    if len(place) < len(labels) or len(set(keys)) < len(keys):
        raise DataError(f"{name} and {other} have different indexes, with repeated labels{advice}")
    for key in keys:
        if key not in place:
            raise DataError(f"{other} has the label {short_repr(key)}, which {name} lacks{advice}")
    return [place[key] for key in keys]
