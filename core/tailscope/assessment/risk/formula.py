"""A formula of x and y. It travels in links and files, so it is parsed here and never run as Python."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache, reduce
from typing import NamedTuple

import numpy as np

from tailscope import wording
from tailscope.arrays import Floats
from tailscope.errors import InputError
from tailscope.inputs import LARGEST_VALUE

LONGEST, DEEPEST = 200, 20
COLUMNS = ("x", "y")
_OF_SEVERAL = {"min": np.minimum, "max": np.maximum}
_OF_ONE = {"abs": np.abs, "sqrt": np.sqrt, "log": np.log, "exp": np.exp}
_OPERATORS = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "^": np.power}
_OPERATIONS: dict[str, np.ufunc] = {**_OF_SEVERAL, **_OF_ONE, **_OPERATORS, "negative": np.negative}
_SPELLINGS = {"**": "^", "×": "*", "·": "*", "÷": "/", "−": "-"}
_TOKEN = re.compile(r"(?P<number>([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?)|(?P<word>[^\W\d]\w*)|\*\*|\S")
_ALLOWED = f"Use x, y, numbers, + - * / ^, brackets, {wording.listed([*_OF_SEVERAL, *_OF_ONE])}."
_CONTEXT = 12


class _Token(NamedTuple):
    """`kind` is "number", "word", "end", or the sign itself."""

    kind: str
    text: str
    start: int


class _Term(NamedTuple):
    """A number, a column, or an operation on `parts`. `token` is where it stands."""

    what: float | str
    token: _Token
    parts: tuple["_Term", ...] = ()


@dataclass(frozen=True)
class Formula:
    """`columns` are those that it names."""

    text: str
    columns: tuple[str, ...] = field(compare=False)
    _root: _Term = field(compare=False, repr=False)

    @property
    def bare_column(self) -> str | None:
        """The column, if that is all there is to the formula."""
        return None if self._root.parts else self.columns[0]

    def __call__(self, x: Floats, y: Floats | None = None) -> Floats:
        """Its values, with NaN where a column is missing or the formula is undefined."""
        return self._evaluate(x, y, lambda term, undefined: None)

    def checked(self, x: Floats, y: Floats | None, when: Callable[[int], str] | None = None) -> Floats:
        """Its values, which must be defined wherever its columns are. `when` names a row."""
        given = {name: each for name, each in zip(COLUMNS, (x, y), strict=True) if each is not None}
        used = {name: given[name].ravel() for name in self.columns}

        def refuse(term: _Term, undefined: np.ndarray) -> None:
            missing = reduce(np.logical_or, map(np.isnan, used.values()))
            if len(rows := np.flatnonzero(undefined.ravel() & ~missing)):
                values = [f"{name} is {wording.recorded(each[rows[0]])}" for name, each in used.items()]
                where = f"{when(int(rows[0]))}, " if when else ""
                raise _fault(
                    self.text,
                    term.token,
                    f"{term.token.text} has no value, or too large a one, on "
                    f"{wording.counted(len(rows), 'row')}, the first {where}where {wording.listed(values)}. "
                    "Keep it within range, as in log(1 + y) or sqrt(max(x, 0)).",
                )

        return self._evaluate(x, y, refuse)

    def _evaluate(self, x: Floats, y: Floats | None, on_undefined: Callable[..., None]) -> Floats:
        def value(term: _Term) -> Floats:
            if not term.parts:
                return np.asarray({"x": x, "y": y}[term.what] if isinstance(term.what, str) else term.what)
            operation, parts = _OPERATIONS[str(term.what)], [value(part) for part in term.parts]
            found = np.asarray(operation(*parts) if len(parts) == 1 else reduce(operation, parts))
            # A missing value must stay missing, which 1 ^ y and x ^ 0 would not see to.
            undefined = ~(np.abs(found) <= LARGEST_VALUE)
            if term.what == "^":
                undefined = undefined | np.isnan(parts[0]) | np.isnan(parts[1])
            if not undefined.any():
                return found
            on_undefined(term, undefined)
            return np.where(undefined, np.nan, found)

        with np.errstate(all="ignore"):
            return value(self._root)


def parse_formula(text: str) -> Formula:
    """Raises InputError, with the place of the fault.

    >>> parse_formula("max(x, 2) + 0.5 * y^2")(np.array([1.0, 3.0]), np.array([2.0, 4.0])).tolist()
    [4.0, 11.0]
    """
    if not isinstance(text, str):
        raise InputError(f"The load is a {type(text).__name__}. Give a formula as text, such as 'x + y'.")
    if len(text) > LONGEST:
        raise InputError(
            f"The formula has {len(text):,} characters, and may have {LONGEST}. Shorten it, or add the load "
            "to your file as a column."
        )
    return _parsed(text)


def in_x_and_y(text: str, columns: Mapping[str, str]) -> str:
    """A formula with x and y for those of the `columns`' names that are plain words and mean nothing else.

    >>> in_x_and_y("Surge + 0.3*wave", {"x": "surge", "y": "wave"})
    'x + 0.3*y'
    """
    names = [name.lower() for name in columns.values()]
    letters = {
        name: column
        for column, name in zip(columns, names, strict=True)
        if name.isidentifier() and names.count(name) == 1 and name not in (*COLUMNS, *_OF_SEVERAL, *_OF_ONE)
    }

    def letter(token: re.Match[str]) -> str:
        return letters.get(token[0].lower(), token[0])

    # Padded, so that a fault is told at the place where it was typed.
    parse_formula(_TOKEN.sub(lambda token: letter(token).ljust(len(token[0])), text))
    return _TOKEN.sub(letter, text)


@lru_cache(maxsize=64)
def _parsed(text: str) -> Formula:
    parser = _Parser(text)
    root = parser.whole()
    if not parser.columns:
        raise InputError("The formula holds neither x nor y, so it never varies. Write one such as x + y.")
    return Formula(text, tuple(sorted(parser.columns)), root)


class _Parser:
    """Recursive descent. A power binds tighter than a sign before it, so -x^2 is -(x^2)."""

    def __init__(self, text: str) -> None:
        self._text, self._place, self._depth = text, 0, 0
        self._tokens = [
            _Token(found.lastgroup or _SPELLINGS.get(found[0], found[0]), found[0], found.start())
            for found in _TOKEN.finditer(text)
        ]
        self._tokens.append(_Token("end", "", len(text)))
        self.columns: set[str] = set()

    def whole(self) -> _Term:
        root = self._sum()
        self._expect("end")
        return root

    def _sum(self) -> _Term:
        term = self._product()
        while sign := self._take("+", "-"):
            term = _Term(sign.kind, sign, (term, self._product()))
        return term

    def _product(self) -> _Term:
        term = self._signed()
        while sign := self._take("*", "/"):
            term = _Term(sign.kind, sign, (term, self._signed()))
        return term

    def _signed(self) -> _Term:
        self._depth += 1
        if self._depth > DEEPEST:
            raise self._fault(f"it is nested more than {DEEPEST} deep. Simplify it.")
        if sign := self._take("+", "-"):
            term = self._signed() if sign.kind == "+" else _Term("negative", sign, (self._signed(),))
        else:
            term = self._atom()
            if power := self._take("^"):
                term = _Term("^", power, (term, self._signed()))
        self._depth -= 1
        return term

    def _atom(self) -> _Term:
        token, word = self._next, self._next.text.lower()
        if token.kind == "number" and float(word) > LARGEST_VALUE:
            raise self._fault(f"the number is beyond {LARGEST_VALUE:g}. Use a smaller one.")
        if self._take("number"):
            return _Term(float(word), token)
        if self._take("("):
            inner = self._sum()
            self._expect(")")
            return inner
        if token.kind != "word":
            raise self._fault(f"a number, x, y or a bracket is wanted. {_ALLOWED}")
        if word not in (*COLUMNS, *_OF_SEVERAL, *_OF_ONE):
            raise self._fault(f"this name is unknown. {_ALLOWED}")
        self._place += 1
        if word in COLUMNS:
            self.columns.add(word)
            return _Term(word, token)
        return _Term(word, token, self._arguments(token))

    def _arguments(self, function: _Token) -> tuple[_Term, ...]:
        word = function.text.lower()
        example = f"{word}(x)" if word in _OF_ONE else f"{word}(x, y)"
        if not self._take("("):
            raise self._fault(f"a bracket is wanted, as in {example}.")
        parts = [self._sum()]
        while self._take(","):
            parts.append(self._sum())
        self._expect(")")
        if (len(parts) == 1) != (word in _OF_ONE):
            count = "one value" if word in _OF_ONE else "two values or more"
            raise _fault(self._text, function, f"{word} takes {count}, as in {example}.")
        return tuple(parts)

    @property
    def _next(self) -> _Token:
        return self._tokens[self._place]

    def _take(self, *kinds: str) -> _Token | None:
        if (token := self._next).kind not in kinds:
            return None
        self._place += 1
        return token

    def _expect(self, kind: str) -> None:
        if self._take(kind):
            return
        advice = {
            "end": "a bracket is still open. Close it with ).",
            ")": "this bracket closes none. Remove it.",
            ",": "a comma belongs only in min and max. Write decimals with a point, as in 0.3.",
            **dict.fromkeys(("number", "word", "("), "a sign is missing. To multiply, write *, as in 2 * y."),
        }
        raise self._fault(advice.get(self._next.kind, f"this sign is unknown. {_ALLOWED}"))

    def _fault(self, what: str) -> InputError:
        return _fault(self._text, self._next, what)


def _fault(text: str, token: _Token, what: str) -> InputError:
    if token.kind == "end":
        return InputError(f"At the end of the formula, {what}")
    quoted = "".join(each if each.isprintable() else " " for each in text[token.start :][:_CONTEXT])
    more = "…" * (len(text) > token.start + _CONTEXT)
    return InputError(f"At character {token.start + 1} of the formula (“{quoted}{more}”), {what}")
