"""Small pieces of grammar that many messages share."""

from collections.abc import Iterable, Sequence


def counted(count: int, singular: str, plural: str = "") -> str:
    """Such as "1 row" or "1,200 rows"."""
    return f"{count:,} {singular if count == 1 else plural or singular + 's'}"


def abridged(items: Iterable[object], limit: int, separator: str = ", ") -> str:
    """The items joined into one text, with an ellipsis for any past the limit."""
    texts = list(map(str, items))
    return separator.join(texts if len(texts) <= limit else [*texts[:limit], "…"])


def spelled_like(wanted: Sequence[str], names: Sequence[str]) -> list[str]:
    """The names with their case changed to match `wanted`, since a file's may differ in case."""
    spelled = {name.casefold(): name for name in wanted}
    return [name if name in wanted else spelled.get(name.casefold(), name) for name in names]
