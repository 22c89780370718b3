"""Linear forms and equations as text, such as "x1 = 1; x2 + 2 x3 = 0".

    statement = sum {"=" sum}
    sum       = product {("+" | "-") product}
    product   = factor {("*" | "/") factor}, with * implied between a number and a name or a bracket
    factor    = {"+" | "-"} (number | name | "(" sum ")")

A semicolon, a comma or a new line ends a statement. Whatever has two readings is refused.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from gmpy2 import mpq

from precise_lrt._common import limits
from precise_lrt._common.numbers.arguments import rational, short_repr
from precise_lrt._errors import DataError, ParameterError
from precise_lrt._inference.input.cells.syntax import Complex, Kind, kind
from precise_lrt._inference.input.columns.observations import Variable

#: The weight of each variable by its place, and the constant under None.
Form = dict[int | None, Complex]

_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?(?:[ij](?![\w.]))?"
_ZERO, _ONE, _MINUS_ONE = (Complex(mpq(x), mpq(0)) for x in (0, 1, -1))
_MAX_DEPTH, _MAX_BITS = 50, 8 * limits.MAX_DIGITS


class _Token(NamedTuple):
    #: "number", "name", or the sign itself.
    kind: str
    text: str


class _UnreadableError(Exception):
    """Why a statement cannot be read, in words that follow it in a message."""


class LinearForms(NamedTuple):
    """Each expression, and each equation of a chain such as a = b = c as a difference."""

    forms: list[Form]
    has_equations: bool


def read_forms(text: str, variables: Sequence[Variable], name: str) -> LinearForms:
    """`name` says which argument the text is, for an error."""
    places = _places_by_name(variables)
    try:
        parsers = (_Parser(own, places, variables) for own in _statements(_tokens(text, places)))
        if not (statements := [parser.statement() for parser in parsers]):
            raise _UnreadableError("is empty")
        forms = [form for sides in statements for form in _differences(sides)]
    except _UnreadableError as reason:
        raise DataError(f"in {name}, {short_repr(text)} {reason}") from None
    return LinearForms(forms, any(len(sides) > 1 for sides in statements))


def _differences(sides: Sequence[Form]) -> list[Form]:
    return [_sum(a, _times(b, _MINUS_ONE)) for a, b in pairwise(sides)] or [sides[0]]


def _places_by_name(variables: Sequence[Variable]) -> dict[str, list[int]]:
    places: dict[str, list[int]] = {}
    for k, variable in enumerate(variables):
        for alias in {*variable.aliases}:
            places.setdefault(alias, []).append(k)
    names = [variable.name for variable in variables]
    return places | {own: [k for k, x in enumerate(names) if x == own] for own in names}


def _tokens(text: str, places: Mapping[str, list[int]]) -> list[_Token]:
    known = sorted((x for x in places if x and kind(x) is not Kind.NUMBER), key=len, reverse=True)
    names = "|".join(map(re.escape, known)) or "(?!)"
    pattern = rf"(?P<name>`[^`]*`|(?:{names})(?![\w.]))|(?P<number>{_NUMBER})|([\w.]+)|==|[\r\n]|\S"
    tokens = []
    for match in re.finditer(pattern, text):
        word = match[0]
        if match["number"]:
            if re.match(",[0-9]", text[match.end() : match.end() + 2]):
                raise _UnreadableError("has a comma between digits; write 1000 or 0.5, or use ;")
            if (letters := re.search("[a-zA-Z].*", word)) and letters[0] in places:
                raise _UnreadableError(f"has {word}, which could be a number or a product; use *")
        sign = {"==": "=", "−": "-", "\r": "\n"}.get(word, word)
        tokens.append(_Token("name" if match[3] else match.lastgroup or sign, word))
    return tokens


def _statements(tokens: list[_Token]) -> Iterator[list[_Token]]:
    for part in _split(tokens, {";", ","}):
        statement: list[_Token] = []
        for line in _split(part, {"\n"}):
            if statement and not _goes_on(statement, line):
                yield statement
                statement = []
            statement += line
        if statement:
            yield statement


def _split(tokens: list[_Token], ends: set[str]) -> list[list[_Token]]:
    parts: list[list[_Token]] = [[]]
    for token in tokens:
        if token.kind in ends:
            parts.append([])
        else:
            parts[-1].append(token)
    return list(filter(None, parts))


def _goes_on(before: list[_Token], line: list[_Token]) -> bool:
    """Whether the line continues the statement before it."""
    above, below = ([token.kind for token in tokens] for tokens in (before, line))
    if above[-1] in ("+", "-", "*", "/", "=") or above.count("(") > above.count(")"):
        return True
    are_equations = "=" in above and "=" in below
    if (below[0] == "+" and are_equations) or (below[0] == "-" and not are_equations):
        raise _UnreadableError(
            f"has a line that starts with {below[0]}, and may or may not go on from the one above; "
            "end the line above with the sign, or with ;"
        )
    return below[0] in ("+", "*", "/", "=")


class _Parser:
    def __init__(
        self, tokens: list[_Token], places: Mapping[str, list[int]], variables: Sequence[Variable]
    ) -> None:
        # The next token is the last, so that taking it is cheap.
        self._tokens = [_Token("end", ""), *reversed(tokens)]
        self._places, self._variables, self._depth = places, variables, 0

    def _take(self, *kinds: str) -> _Token | None:
        return self._tokens.pop() if self._tokens[-1].kind in kinds else None

    def _unexpected(self) -> _UnreadableError:
        if text := self._tokens[-1].text:
            return _UnreadableError(
                f"is not linear, or not complete: {short_repr(text)} is misplaced"
            )
        return _UnreadableError("is not linear, or not complete: it ends too early")

    def statement(self) -> list[Form]:
        sides = [self._sum()]
        while self._take("="):
            sides.append(self._sum())
        if not self._take("end"):
            raise self._unexpected()
        if all(map(_is_constant, sides)):
            raise _UnreadableError("has a part that names no variable")
        return sides

    def _sum(self) -> Form:
        total = self._product()
        while self._tokens[-1].kind in ("+", "-"):
            total = _sum(total, self._product())
        return total

    def _product(self) -> Form:
        product = self._factor()
        while True:
            is_implied = _is_constant(product) and self._tokens[-1].kind in ("name", "(")
            if not (sign := self._take("*", "/")) and not is_implied:
                return product
            factor = self._factor()
            if sign and sign.kind == "/":
                factor = _inverse(factor)
            constant, other = (factor, product) if _is_constant(factor) else (product, factor)
            if not _is_constant(constant):
                raise _UnreadableError("is not linear: it multiplies two variables")
            product = _times(other, constant[None])

    def _factor(self) -> Form:
        is_negative = False
        while sign := self._take("+", "-"):
            is_negative ^= sign.kind == "-"
        return _times(self._atom(), _MINUS_ONE if is_negative else _ONE)

    def _atom(self) -> Form:
        if number := self._take("number"):
            try:
                value = rational(number.text.rstrip("ij"), "a number")
            except ParameterError as error:
                raise _UnreadableError(f"is past a limit: {error}") from None
            return {
                None: Complex(mpq(0), value) if number.text[-1] in "ij" else Complex(value, mpq(0))
            }
        if name := self._take("name"):
            return {self._place(name.text.strip("`")): _ONE}
        if not self._take("("):
            raise self._unexpected()
        self._depth += 1
        if self._depth > _MAX_DEPTH:
            raise _UnreadableError(f"has brackets more than {_MAX_DEPTH} deep")
        inner = self._sum()
        if not self._take(")"):
            raise self._unexpected()
        self._depth -= 1
        return inner

    def _place(self, word: str) -> int:
        places = self._places
        found = places.get(word) or [
            k for known, own in places.items() if known.casefold() == word.casefold() for k in own
        ]
        if len(set(found)) != 1:
            listed = ", ".join(variable.name for variable in self._variables)
            raise _UnreadableError(
                f"has an unknown name: {short_repr(word)} is not one of {listed}; put an unusual "
                "name between backticks"
            )
        return found[0]


def _is_constant(form: Form) -> bool:
    return form.keys() == {None}


def _checked(real: mpq, imaginary: mpq) -> Complex:
    integers = (*real.as_integer_ratio(), *imaginary.as_integer_ratio())
    if any(integer.bit_length() > _MAX_BITS for integer in integers):
        raise _UnreadableError("is past a limit: it gives a number with too many digits")
    return Complex(real, imaginary)


def _sum(first: Form, second: Form) -> Form:
    total = dict(first)
    for place, (real, imaginary) in second.items():
        own = total.get(place, _ZERO)
        total[place] = _checked(own.real + real, own.imag + imaginary)
    return total


def _times(form: Form, factor: Complex) -> Form:
    c, d = factor
    return {place: _checked(a * c - b * d, a * d + b * c) for place, (a, b) in form.items()}


def _inverse(form: Form) -> Form:
    if not _is_constant(form):
        raise _UnreadableError("is not linear: it divides by a variable")
    real, imaginary = form[None]
    if not (square := real**2 + imaginary**2):
        raise _UnreadableError("divides by 0")
    return {None: Complex(real / square, -imaginary / square)}
