"""An expression as a tree, and its value in any arithmetic."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Number:
    value: float


@dataclass(frozen=True)
class Name:
    name: str


@dataclass(frozen=True)
class Call:
    """A function, or one of the operators "^" and "negative"."""

    function: str
    arguments: tuple["Tree", ...]


@dataclass(frozen=True)
class Chain:
    """A sum or a product, from left to right. It is flat, so that a long one nests no deeper."""

    first: "Tree"
    rest: tuple[tuple[str, "Tree"], ...]


Tree = Number | Name | Call | Chain


def walk(tree: Tree) -> Iterator[Tree]:
    yield tree
    if isinstance(tree, Call):
        for argument in tree.arguments:
            yield from walk(argument)
    elif isinstance(tree, Chain):
        yield from walk(tree.first)
        for _, operand in tree.rest:
            yield from walk(operand)


def names_in(tree: Tree) -> list[str]:
    """In order of first use."""
    return list(dict.fromkeys(part.name for part in walk(tree) if isinstance(part, Name)))


def evaluate(
    tree: Tree,
    names: Mapping[str, Any],
    functions: Mapping[str, Callable[..., Any]],
    number: Callable[[float], Any] = float,
) -> Any:
    """`functions` also holds the operators: + - * / ^ and "negative"."""

    def value(part: Tree) -> Any:
        if isinstance(part, Number):
            return number(part.value)
        if isinstance(part, Name):
            return names[part.name]
        if isinstance(part, Call):
            return functions[part.function](*map(value, part.arguments))
        result = value(part.first)
        for operator, operand in part.rest:
            result = functions[operator](result, value(operand))
        return result

    return value(tree)
