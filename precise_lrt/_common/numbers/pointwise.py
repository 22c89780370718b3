"""The type of a method that gives one result for a number, and many for many numbers."""

from collections.abc import Callable
from typing import Any, Protocol, TypeVar, cast, overload

from precise_lrt._common.docstrings.decorator import documented
from precise_lrt._common.numbers.arguments import Number, Numbers

One_co = TypeVar("One_co", covariant=True)
Many_co = TypeVar("Many_co", covariant=True)


class Pointwise(Protocol[One_co, Many_co]):
    @overload
    def __call__(self, points: Numbers, /) -> Many_co: ...
    @overload
    def __call__(self, point: Number, /) -> One_co: ...
    @overload
    def __call__(self, **by_name: Any) -> Any: ...


Decorator = Callable[[Callable[..., Any]], Pointwise[One_co, Many_co]]


def pointwise(*shared: str) -> Decorator[Any, Any]:
    """Like `documented`. The module that uses it declares the types of the results, once."""
    return cast(Any, documented(*shared) if shared else lambda method: method)  # type: ignore[no-any-return]
