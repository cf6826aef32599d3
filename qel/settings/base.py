"""Validation with readable errors, and the dotted names (`model.alpha`) that address nested settings."""

import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Self, get_args

from pydantic import BaseModel, ConfigDict, ValidationError
from pydantic_core import ErrorDetails

from qel.bundle import require_format
from qel.errors import InputError, unknown_name

FORMAT = 1


class Settings(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True)

    @classmethod
    def parse(cls, values: Mapping[str, Any]) -> Self:
        """Validate `values`, or raise one `InputError` about the first thing wrong."""
        try:
            return cls.model_validate(values)
        except ValidationError as error:
            raise _explain(cls, error.errors()[0]) from None

    def to_json(self) -> dict[str, Any]:
        return self.model_dump(mode="json")


def _nested_settings(annotation: Any) -> type[Settings] | None:
    if isinstance(annotation, type) and issubclass(annotation, Settings):
        return annotation
    return next(filter(None, map(_nested_settings, get_args(annotation))), None)


def _all_names(model: type[Settings]) -> list[str]:
    names = []
    for name, field in model.model_fields.items():
        nested = _nested_settings(field.annotation)
        names += [name, *(f"{name}.{inner}" for inner in (_all_names(nested) if nested else []))]
    return names


def _explain(model: type[Settings], error: ErrorDetails) -> InputError:
    path = [str(part) for part in error["loc"]]
    name = ".".join(path)
    if isinstance(cause := error.get("ctx", {}).get("error"), InputError):
        return cause
    if error["type"] == "extra_forbidden":
        if homes := [known for known in _all_names(model) if known.split(".")[-1] == path[-1]]:
            return InputError(f"Unknown setting '{name}'. Did you mean {' or '.join(map(repr, homes))}?")
        for part in path[:-1]:
            if part in model.model_fields:
                model = _nested_settings(model.model_fields[part].annotation) or model
        return unknown_name("setting", name, [".".join([*path[:-1], field]) for field in model.model_fields])
    if error["type"] == "literal_error":
        choices = error["ctx"]["expected"].replace(" or ", ", ").replace("'", "").split(", ")
        return unknown_name(f"value for {name}:", error["input"], choices)
    if error["type"] == "missing":
        return InputError(f"The setting '{name}' is missing. Add it.")
    return InputError(f"The setting '{name}' cannot be {error['input']!r}. {error['msg']}.")


def merged(base: Mapping[str, Any], *layers: Mapping[str, Any]) -> dict[str, Any]:
    """`base` with each layer on top; tables are merged, anything else is replaced."""
    result = dict(base)
    for layer in layers:
        for key, value in layer.items():
            both_tables = isinstance(value, Mapping) and isinstance(result.get(key), Mapping)
            result[key] = merged(result[key], value) if both_tables else value
    return result


def nested(dotted: Mapping[str, Any]) -> dict[str, Any]:
    """`{"model.alpha": 2} -> {"model": {"alpha": 2}}`."""
    result: dict[str, Any] = {}
    for name, value in dotted.items():
        *tables, key = name.split(".", 1 if name.startswith("sweep.") else -1)
        layer = {key: value}
        for table in reversed(tables):
            layer = {table: layer}
        result = merged(result, layer)
    return result


def flattened(values: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """`{"model": {"alpha": 2}} -> {"model.alpha": 2}`."""
    flat = {}
    for key, value in values.items():
        flat.update(flattened(value, f"{prefix}{key}.") if isinstance(value, Mapping) else {prefix + key: value})
    return flat


def read_toml(path: Path) -> dict[str, Any]:
    """A settings file's contents. A file without a `format` key is format 1."""
    try:
        raw = path.read_bytes()
        values = tomllib.loads(raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"))
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    except UnicodeDecodeError:
        raise InputError(f"{path} is not UTF-8 text. Save it as UTF-8.") from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path} is not valid TOML: {error}. Correct that line.") from None
    require_format(values.pop("format", 1), FORMAT, path)
    return values
