"""Self-contained HTML pages. Everything that goes into a template is escaped."""

import base64
from pathlib import Path
from typing import Any

import jinja2

from qel.bundle import write_text


def _embedded(path: Path) -> str:
    return "data:image/png;base64," + base64.b64encode(path.read_bytes()).decode()


def _cell(value: Any) -> str:
    return "" if value is None or value != value else f"{value:.6g}" if isinstance(value, float) else str(value)


def write_page(path: Path, template: str, **values: Any) -> None:
    loader = jinja2.FileSystemLoader(Path(__file__).with_name("templates"))
    environment = jinja2.Environment(loader=loader, autoescape=True, undefined=jinja2.StrictUndefined)
    environment.filters |= {"embedded": _embedded, "cell": _cell}
    write_text(path, environment.get_template(template).render(**values))
