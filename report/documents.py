"""A study as the text of its LaTeX and HTML documents. Nothing here touches a file."""

import re
import unicodedata
from collections import Counter
from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING

from markupsafe import Markup

from report.figures.content import Figure
from report.figures.plan import plan_figures
from report.findings import find
from report.latex import escape
from report.model import AlgorithmInfo, Experiment
from report.own_text import as_html
from report.stats import analysis, blocks, rules, samples
from report.tables import make_tables
from report.templating import Format, environment, render

if TYPE_CHECKING:
    from report.figures.drawing.rendering import Picture

_NUMBERED = re.compile(r'<span class="number" data-label="((tab|fig|sec|app):[^"]*)"></span>')
_REFERENCE = re.compile(r'<a class="ref" href="#([^"]*)"></a>')


class Documents:
    def __init__(self, study: Experiment, overrides: Mapping[str, str] | None = None) -> None:
        self.study = study
        self.overrides = overrides or {}
        self.statistics = analysis.analyse(study)
        self.tables = make_tables(study, self.statistics)
        self.findings = find(study, self.statistics)

    @cached_property
    def figures(self) -> dict[str, Figure]:
        return plan_figures(self.study, self.statistics)

    @cached_property
    def pictures(self) -> dict[str, "Picture"]:
        from report.figures.drawing import rendering  # loads Matplotlib

        return rendering.render(self.figures.values())

    @cached_property
    def svgs(self) -> dict[str, str]:
        return {name: picture.svg for name, picture in self.pictures.items()}

    @property
    def restyles_tables(self) -> bool:
        return "table.tex.j2" in self.overrides

    def table_files(self, *, restyled: bool = False) -> dict[str, str]:
        """By file name. Unless `restyled`, no override has a say, so that anyone can make them again."""
        env = environment("tex", self.overrides if restyled else None)
        return {
            f"{name}.tex": render(env, "table.tex.j2", name=name, parts=parts)
            for name, parts in self.tables.items()
        }

    def record(self) -> dict[str, object]:
        return analysis.as_record(self.study, self.statistics, [finding.text for finding in self.findings])

    def empty_analysis(self) -> str:
        return self._render("tex", "analysis.tex.j2")

    def latex(self, own_text: str) -> str:
        """`own_text` is the student's LaTeX, whose characters the preamble has to provide."""
        characters = {f"{ord(c):04X}": Markup(escape(c)) for c in sorted(set(own_text)) if ord(c) >= 0xA0}
        return self._render(
            "tex",
            "report.tex.j2",
            characters=characters,
            table_folder="restyled-tables" if self.restyles_tables else "tables",
            metadata={"title": _plain(self.study.title), "author": _plain(self.study.author)},
        )

    def html(self, own_analysis: str) -> str:
        svgs = {name: Markup(svg) for name, svg in self.svgs.items()}
        return _numbered(
            self._render("html", "report.html.j2", svgs=svgs, analysis=Markup(as_html(own_analysis)))
        )

    def _render(self, kind: Format, template: str, **extra: object) -> str:
        families: dict[str, list[AlgorithmInfo]] = {}
        for algorithm in self.study.algorithms:
            families.setdefault(algorithm.family or f"label {algorithm.label}", []).append(algorithm)
        method = {
            "alpha": rules.ALPHA,
            "tie": rules.TIE,
            "resamples": samples.RESAMPLES,
            "fewest_runs": samples.FEWEST_RUNS,
            "shuffles": blocks.SHUFFLES,
        }
        return render(
            environment(kind, self.overrides),
            template,
            study=self.study,
            families=list(families.values()),
            statistics=self.statistics,
            findings=self.findings,
            tables=self.tables,
            figures=self.figures,
            plots=[name for name in self.figures if name.startswith(("convergence", "ecdf", "boxes"))],
            method=method,
            **extra,
        )


def _plain(text: str) -> Markup:
    """What is safe in a PDF's properties, where LaTeX commands do not work."""
    return Markup(re.sub(r"[^A-Za-z0-9 .,:-]", "", unicodedata.normalize("NFKD", text)))


def _numbered(page: str) -> str:
    """Number the sections, tables and figures as LaTeX does, and fill in the references to them."""
    counters: Counter[str] = Counter()
    numbers: dict[str, str] = {}

    def number(found: re.Match[str]) -> str:
        label, kind = found.groups()
        counters[kind] += 1
        text = chr(ord("@") + counters[kind]) if kind == "app" else str(counters[kind])
        numbers.setdefault(label.rpartition("@")[2], text)  # a student's own label follows an @
        return text

    page = _NUMBERED.sub(number, page)
    return _REFERENCE.sub(lambda found: f'<a href="#{found[1]}">{numbers.get(found[1], "?")}</a>', page)
