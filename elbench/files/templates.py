"""Fills in the templates in elbench.resources."""

from collections.abc import Callable
from importlib import resources

from jinja2 import Environment, FunctionLoader, StrictUndefined, select_autoescape


def _source(name: str) -> str:
    return resources.files("elbench.resources").joinpath("templates", name).read_text("utf-8")


def render(name: str, filters: dict[str, Callable[..., object]], /, **values: object) -> str:
    """Return the template `name`.j2 filled in with `values`. It may use `filters`, and the filter `hex`."""
    environment = Environment(
        loader=FunctionLoader(_source),
        autoescape=select_autoescape(["html.j2", "svg.j2"]),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters |= {"hex": "0x{:02X}".format, **filters}
    return environment.get_template(f"{name}.j2").render(values)
