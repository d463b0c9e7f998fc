"""The report's tables. They follow from the study alone, so they can be made again and compared."""

from report.model import Experiment
from report.stats.analysis import Statistics
from report.tables import condensed, course, results, setup, tests
from report.tables.layout import Table


def make_tables(study: Experiment, statistics: Statistics) -> dict[str, list[Table]]:
    """The tables of each file in tables/, by its name without the suffix."""
    found = {"ranking": condensed.ranking_table(study, statistics), **course.course_tables(study)}
    for dimension in study.dimensions:
        found[f"results-d{dimension}"] = condensed.dimension_tables(study, dimension, study.labels)
    return {name: parts for name, parts in found.items() if parts} | detailed_tables(study, statistics)


def detailed_tables(
    study: Experiment, statistics: Statistics, no_f: str = "all agree"
) -> dict[str, list[Table]]:
    """`no_f` stands for F where every problem gives the same order, which leaves F undefined."""
    found: dict[str, list[Table] | Table | None] = {
        "parameters": setup.parameter_table(study),
        "problems": setup.problem_table(study),
        "settings": setup.settings_table(study),
        "costs": setup.cost_table(study, statistics),
        "imports": setup.source_table(study),
        "gaps": setup.gap_table(study),
    }
    for comparison, suffix, scope in (
        (statistics.final, "", ""),
        (statistics.equal, "-equal", " at equal evaluations"),
    ):
        if comparison is not None:
            found[f"ranks{suffix}"] = tests.rank_tables(study, comparison, scope, no_f)
            found[f"control{suffix}"] = tests.control_table(study, comparison.overall, scope)
            found[f"lab3{suffix}"] = tests.lab3_table(study, comparison, scope)
            found[f"pairs{suffix}"] = tests.pairs_table(study, comparison, scope)
    for dimension in study.dimensions:
        own = [result for result in statistics.final.instances if result.dimension == dimension]
        found[f"summary-d{dimension}"] = results.summary_table(study, dimension, own)
        found[f"tests-d{dimension}"] = tests.instance_table(study, dimension, own)
        found[f"runs-d{dimension}"] = list(results.run_tables(study, dimension))
    return {name: each if isinstance(each, list) else [each] for name, each in found.items() if each}
