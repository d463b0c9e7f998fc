"""The report as release 1.0.0 wrote it, so that `verify` can still check one. It is never written again.

Only what has since changed is kept here. tests/reporting/editions holds the rest to that release's text.
"""

import re
from functools import cached_property
from pathlib import Path
from typing import Any

from report.documents import Documents
from report.findings import sentences
from report.findings.sentences import Finding
from report.model import Experiment
from report.numbers import plural
from report.stats.analysis import as_record
from report.stats.rules import Ties
from report.tables import detailed_tables
from report.tables.layout import Table

TIE_RULE = Ties(least=0, most=float("inf"))  # 1e-8, whatever the size
# The names of its files, which later editions keep.
TABLES = (
    r"(parameters|problems|settings|costs|imports|gaps"
    r"|(ranks|control|lab3|pairs)(-equal)?|(summary|tests|runs)-d\d+)"
)
FIGURES = r"((convergence|boxes)-d\d+|ecdf|critical-difference|win-loss)(-\d+|-equal)?"

_SHOWN = re.compile(
    r'(?:\\caption\[|id="caption:)(((convergence|boxes)-d(\d+)|ecdf|critical-difference|win-loss)(-\d+|-equal)?)'
    r'(?:\]\{|"><b>[^<]*</b> )(Wins of)?'
)


class Edition1(Documents):
    """Fonts had a say in its figures, so `shown`, the handed-in text, tells which there are."""

    TEMPLATES = (Path(__file__).with_name("templates"),)
    OWN_TEXT = r'(?<=&ensp;Analysis</h2>\n).*?(?=<h2 id="app:tests">)'
    CHARACTER = r"DeclareUnicodeCharacter\{([0-9A-F]{4,6})\}"

    def __init__(self, study: Experiment, shown: str) -> None:
        super().__init__(study)
        self.shown = shown

    @cached_property
    def tables(self) -> dict[str, list[Table]]:
        return detailed_tables(self.study, self.statistics, no_f="∞")

    @cached_property
    def findings(self) -> list[Finding]:
        study, final, equal = self.study, self.statistics.final, self.statistics.equal
        return sentences.paragraphs(
            {
                "Scope": sentences.scope(study),
                "Overall ranking": sentences.ranking(study, final.overall),
                "Problem by problem": sentences.records(study, final),
                "Lab 4 against Lab 3": [
                    *sentences.against_lab3(study, final),
                    *sentences.records_against_lab3(study, final),
                ],
                "Cost": sentences.cost(study, self.statistics),
                "At equal evaluations": (
                    [*sentences.ranking(study, equal.overall), *sentences.against_lab3(study, equal)]
                    if equal
                    else []
                ),
                "By kind and dimension": sentences.subsets(study, final),
                "Limits": sentences.limits(study, final),
            }
        )

    def record(self) -> dict[str, object]:
        return as_record(self.study, self.statistics, [finding.text for finding in self.findings])

    @cached_property
    def figures(self) -> dict[str, Any]:
        return {found[1]: {"caption": self._caption(found)} for found in _SHOWN.finditer(self.shown)}

    def _caption(self, found: re.Match[str]) -> str:
        _, whole, kind, dimension, suffix, wins_only = found.groups()
        equal = self.statistics.equal if suffix == "-equal" else None
        scope, problems = (
            ", at equal evaluations" * bool(equal),
            (equal or self.statistics.final).overall.problems,
        )
        return {
            "convergence": f"Convergence at D = {dimension}: the median of the best so far, with the "
            "quartiles shaded. A marker ends each curve where the algorithm stopped.",
            "boxes": f"Final results at D = {dimension}; further left is better. A box spans the quartiles "
            "and marks the median. Whiskers reach the last run within 1.5 box lengths, as drawn, and dots "
            "are the runs beyond.",
            "ecdf": "The share of targets reached (ECDF), over all runs on the problems with a known "
            "optimum. The 51 targets are errors from 10² down to 10⁻⁸, evenly spaced in decades. Higher is "
            "better.",
            "critical-difference": f"Mean ranks over {plural(len(problems), 'problem')}{scope}; 1 is best. A "
            "bar joins algorithms that Nemenyi's test does not tell apart.",
            "win-loss": f"Wins{'' if wins_only else ', ties and losses'} of the row's algorithm against the "
            f"column's{scope}, counted over instances. A win is a significant difference after Holm's "
            "correction. Blue marks more wins than losses, and orange fewer.",
        }[kind or whole]
