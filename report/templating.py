"""The Jinja environments, in which every printed value is escaped for the format.

Braces belong to LaTeX, so templates use << value >>, <% statement %> and <# comment #>.
"""

import traceback
from collections.abc import Callable, Mapping
from functools import lru_cache
from pathlib import Path
from typing import Literal

import jinja2
from jinja2.sandbox import SandboxedEnvironment
from markupsafe import Markup

from report import inline, numbers
from report.errors import ReportError
from report.html import to_html
from report.latex import to_latex

TEMPLATES = Path(__file__).with_name("templates")
Format = Literal["tex", "html"]

_OVERRIDE = "template "  # starts the file name that tracebacks show
_FILTERS: dict[str, Callable[..., object]] = {
    "number": numbers.number,
    "trimmed": numbers.trimmed,
    "fixed": numbers.fixed,
    "thousands": numbers.count,
    "p_value": numbers.p_value,
    "plural": numbers.plural,
    "listing": numbers.listing,
    "paragraphs": inline.paragraphs,
    "spans": inline.spans,
    "code": inline.Code,
    "bold": inline.Bold,
    "math": inline.Math,
}


def environment(
    kind: Format, overrides: Mapping[str, str] | None = None, first: tuple[Path, ...] = ()
) -> jinja2.Environment:
    """`overrides` holds a user's templates by name. One can extend or include ours as "default/NAME".

    Our own are looked for in the folders `first`, and then in TEMPLATES.
    """
    return _environment(kind, tuple((overrides or {}).items()), first)


@lru_cache(maxsize=6)  # an environment keeps the templates that it has compiled
def _environment(
    kind: Format, overrides: tuple[tuple[str, str], ...], first: tuple[Path, ...]
) -> jinja2.Environment:
    typeset = to_latex if kind == "tex" else to_html

    @jinja2.pass_context  # or Jinja would fold constants, and escape them as HTML before they get here
    def escaped(_: object, value: object) -> Markup:
        if isinstance(value, jinja2.Undefined):
            value = str(value)  # raises, with the name that is missing
        return value if isinstance(value, Markup) else Markup(typeset(value))

    ours = jinja2.FileSystemLoader(
        [*first, TEMPLATES, TEMPLATES / "tex", TEMPLATES / "html"], encoding="utf-8"
    )
    named = {name: (text, _OVERRIDE + name, None) for name, text in overrides}
    loaders = [jinja2.FunctionLoader(named.get), ours, jinja2.PrefixLoader({"default": ours})]
    # Overrides are kept in a results folder, which may be someone else's.
    result = (SandboxedEnvironment if overrides else jinja2.Environment)(
        loader=jinja2.ChoiceLoader(loaders),
        block_start_string="<%",
        block_end_string="%>",
        variable_start_string="<<",
        variable_end_string=">>",
        comment_start_string="<#",
        comment_end_string="#>",
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        autoescape=True,  # so that what a macro returns is Markup, and is not escaped twice
        finalize=escaped,
        undefined=jinja2.StrictUndefined,
    )
    result.filters.update(_FILTERS)
    result.tests["starting"] = lambda name, *starts: name.startswith(starts)
    result.globals["format"] = kind
    return result


def render(env: jinja2.Environment, name: str, /, **context: object) -> str:
    """Fill a template. A mistake in an override becomes a ReportError with its line."""
    try:
        return env.get_template(name).render(context)
    except jinja2.TemplateSyntaxError as error:
        raise ReportError(f"template {error.name}, line {error.lineno}: {error.message}") from None
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        own = [frame for frame in frames if frame.filename.startswith(_OVERRIDE)]
        if not own:
            raise
        cause = f"there is no template {error}" if isinstance(error, jinja2.TemplateNotFound) else error
        raise ReportError(f"{own[-1].filename}, line {own[-1].lineno}: {cause}") from None
