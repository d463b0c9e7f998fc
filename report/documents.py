"""An experiment as the text of its LaTeX and HTML documents. Nothing here touches a file."""

import re
import unicodedata
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path

from markupsafe import Markup

from report.figures.content import Figure, Picture
from report.figures.drawing import rendering
from report.figures.plan import plan_figures
from report.findings import details, headlines
from report.findings.sentences import Finding
from report.html import finished
from report.latex import code_lines, escape
from report.model import AlgorithmInfo, Experiment
from report.own_text import as_html
from report.stats import analysis, blocks, references, rules, samples
from report.stats.means import t_tests
from report.stats.sweeps import analyse_sweeps
from report.tables import make_tables
from report.tables.layout import Table
from report.tables.sweeps import sweep_tables
from report.templating import Format, environment, render

# Any change to the text that a released heurlab generates needs a new edition: see docs/report.md.
EDITION = 2

_FLOATS = {
    "tex": re.compile(r"^\\input\{[\w-]*tables/.*\n|^\\begin\{figure\}\n(?s:.*?)\\end\{figure\}\n", re.M),
    "html": re.compile(r"^<figure[^>\n]*>\n(?s:.*?)</figure>\n", re.M),
}


class Documents:
    TEMPLATES: tuple[Path, ...] = ()  # folders whose templates come before the usual ones
    OWN_TEXT = "<!--own-->.*?<!--/own-->"  # where the HTML shows what the student wrote
    CHARACTER = r"provide@character\{([0-9A-F]{4,6})\}"  # where report.tex names one of the student's

    def __init__(self, study: Experiment, overrides: Mapping[str, str] | None = None) -> None:
        self.study = study
        self.overrides = overrides or {}
        self.statistics = analysis.analyse(study)
        self.sweeps = analyse_sweeps(study)

    @cached_property
    def tables(self) -> dict[str, list[Table]]:
        return make_tables(self.study, self.statistics) | sweep_tables(self.sweeps)

    @cached_property
    def findings(self) -> list[Finding]:
        return headlines(self.study, self.statistics, self.sweeps)

    @cached_property
    def details(self) -> dict[str, list[Finding]]:
        return details(self.study, self.statistics)

    @cached_property
    def figures(self) -> dict[str, Figure]:
        return plan_figures(self.study, self.statistics, self.sweeps)

    @cached_property
    def pictures(self) -> dict[str, Picture]:
        return rendering.render(self.figures.values())

    @cached_property
    def svgs(self) -> dict[str, str]:
        return {name: picture.svg for name, picture in self.pictures.items()}

    @property
    def restyles_tables(self) -> bool:
        return "table.tex.j2" in self.overrides

    def table_files(self, *, restyled: bool = False) -> dict[str, str]:
        """By file name. Unless `restyled`, no override has a say, so that anyone can make them again."""
        env = environment("tex", self.overrides if restyled else None, self.TEMPLATES)
        return {
            f"{name}.tex": render(env, "table.tex.j2", name=name, parts=parts)
            for name, parts in self.tables.items()
        }

    def listing_files(self) -> dict[str, str]:
        """By file name: the sources of the own algorithms, where they are to be listed."""
        return {
            f"{own.stem}.tex": render(
                environment("tex", self.overrides),
                "listing.tex.j2",
                files={name: code_lines(text) for name, text in own.sources.items()},
            )
            for own in self.study.own_work
            if own.sources
        }

    def record(self) -> dict[str, object]:
        """The content of statistics.json."""
        study, statistics = self.study, self.statistics
        return analysis.as_record(study, statistics, [finding.text for finding in self.findings]) | {
            "edition": EDITION,
            "names": {label: study.name(label) for label in study.labels},
            "ties": [
                place._asdict()
                | {"floor": study.ties(place).floor, "decided": place in statistics.decided_by_ties}
                for place in study.grid
            ],
            "t_tests": t_tests(study) if "t-test" in study.course_tables else [],
            "sweeps": [result.summary() for result in self.sweeps],
        }

    def empty_analysis(self) -> str:
        return self._render("tex", "analysis.tex.j2")

    def empty_introduction(self, stem: str) -> str:
        first = next(each for each in self.study.algorithms if each.own and each.own.stem == stem)
        return render(
            environment("tex", self.overrides), "introduction.tex.j2", name=self.study.name(first.label)
        )

    def latex(self, own_text: str) -> str:
        """`own_text` is all of the student's LaTeX, whose characters the preamble has to provide."""
        characters = {f"{ord(c):04X}": Markup(escape(c)) for c in sorted(set(own_text)) if ord(c) >= 0xA0}
        return self._render(
            "tex",
            "report.tex.j2",
            characters=characters,
            table_folder="restyled-tables" if self.restyles_tables else "tables",
            metadata={"title": _plain(self.study.title), "author": _plain(self.study.author)},
        )

    def html(self, own_analysis: str, introductions: Mapping[str, str] | None = None) -> str:
        """`introductions` holds the student's LaTeX by the stem of its file."""
        return finished(
            self._render(
                "html",
                "report.html.j2",
                svgs={name: Markup(svg) for name, svg in self.svgs.items()},
                analysis=Markup(as_html(own_analysis)),
                introductions={stem: Markup(as_html(tex)) for stem, tex in (introductions or {}).items()},
            )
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
        seen: set[str] = set()

        def once(key: str) -> bool:
            new = key not in seen
            seen.add(key)
            return new

        text = render(
            environment(kind, self.overrides, self.TEMPLATES),
            template,
            edition=EDITION,
            study=self.study,
            families=list(families.values()),
            statistics=self.statistics,
            findings=self.findings,
            sweeps=self.sweeps,
            details=self.details,
            tables=self.tables,
            figures=self.figures,
            plots=[name for name in self.figures if name.startswith(("convergence", "ecdf", "boxes"))],
            method=method,
            references=[entry for _, entry in sorted({*self.study.references, *references.METHOD})],
            once=once,
            **extra,
        )
        # The appendix asks for every table and figure, so that none is lost whatever a user's templates show.
        # Each stays only where it comes first.
        return _FLOATS[kind].sub(lambda found: found[0] * once(found[0]), text)


def _plain(text: str) -> Markup:
    """What is safe in a PDF's properties, where LaTeX commands do not work."""
    return Markup(re.sub(r"[^A-Za-z0-9 .,:-]", "", unicodedata.normalize("NFKD", text)))
