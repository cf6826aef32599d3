"""Flags made from a request's fields, so that the command line and Prefect's forms cannot drift apart."""

import argparse
import tomllib
from collections.abc import Iterator
from types import UnionType
from typing import Any, Literal, NoReturn, TypeVar, Union, get_args, get_origin

from flows.requests import Request
from qel.errors import InputError, unknown_name

S = TypeVar("S", bound=Request)


class Parser(argparse.ArgumentParser):
    """Reports mistakes as `InputError`, and takes no abbreviations, which a later flag could break."""

    def __init__(self, **options: Any) -> None:
        super().__init__(allow_abbrev=False, **options)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message[0].upper()}{message[1:]}. See `{self.prog} --help`.")

    def parse_exactly(self, words: list[str]) -> argparse.Namespace:
        flags = [flag for action in self._actions for flag in action.option_strings]
        for word in words[: words.index("--") if "--" in words else None]:
            if word.startswith("--") and word.partition("=")[0] not in flags:
                raise unknown_name("flag", word.partition("=")[0], flags)
        return self.parse_args(words)


def _comma_list(text: str) -> list[str]:
    return [item.strip() for item in text.split(",") if item.strip()]


def _assignment(text: str) -> tuple[str, Any]:
    name, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"expected NAME=VALUE, got '{text}'")
    try:
        return name.strip(), tomllib.loads(f"value = {value}")["value"]
    except tomllib.TOMLDecodeError:
        return name.strip(), value.strip()


def _kinds(annotation: Any) -> Iterator[Any]:
    if get_origin(annotation) in (Union, UnionType):
        yield from get_args(annotation)
    else:
        yield annotation


def add_fields(parser: Parser, request: type[Request], positional: str) -> None:
    """Values stay text here; the request validates them."""
    for name in request.ordered_fields():
        field = request.model_fields[name]
        kind, flag = next(_kinds(field.annotation)), "--" + name.replace("_", "-")
        options: dict[str, Any] = {"help": (field.description or "").replace("%", "%%"), "default": None}
        if name == positional:
            parser.add_argument(name, nargs="*" if get_origin(kind) is list else None, metavar=name.upper(), **options)
            continue
        if name == "settings":
            flag = "--set"
            options |= {"dest": name, "action": "append", "type": _assignment, "metavar": "NAME=VALUE"}
        elif kind is bool:
            options["action"] = "store_true"
        elif get_origin(kind) is list:
            options |= {"type": _comma_list, "action": "extend", "metavar": "A,B"}
        else:
            choices = "|".join(get_args(kind)) if get_origin(kind) is Literal else None
            options |= {
                "metavar": choices
                or ("FILE" if name in ("config", "candidates") else {int: "N", float: "X"}.get(kind, "TEXT")),
                "required": field.is_required(),
            }
        parser.add_argument(flag, **options)


def request_from(arguments: argparse.Namespace, request: type[S]) -> S:
    given = {
        name: value for name, value in vars(arguments).items() if name in request.model_fields and value is not None
    }
    return request.parse(given | ({"settings": dict(given["settings"])} if "settings" in given else {}))
