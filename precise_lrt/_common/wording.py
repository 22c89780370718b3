"""Small pieces of grammar that many messages share."""

from collections.abc import Iterable


def counted(count: int, singular: str, plural: str = "") -> str:
    """Such as "1 row" or "1,200 rows"."""
    return f"{count:,} {singular if count == 1 else plural or singular + 's'}"


def abridged(items: Iterable[object], limit: int, separator: str = ", ") -> str:
    """The items joined into one text, with an ellipsis for any past the limit."""
    texts = list(map(str, items))
    return separator.join(texts if len(texts) <= limit else [*texts[:limit], "…"])
