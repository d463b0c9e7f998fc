"""A results folder as release 1.0.0 described it. edition1.json has that release's words on our own code."""

import json
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from lab import algorithms
from lab.reporting.choices import Choices
from lab.reporting.data import bare_experiment
from lab.reporting.descriptions import known_optima
from lab.reporting.parameters import describe_parameters
from lab.results.folder import Results
from lab.study.study import Study
from report.edition1 import TIE_RULE
from report.inline import Math
from report.model import AlgorithmInfo, Experiment, ProblemInfo


def to_experiment(results: Results, choices: Choices) -> Experiment:
    words = json.loads(Path(__file__).with_suffix(".json").read_text(encoding="utf-8"))
    study, bare = results.study, bare_experiment(results, choices)

    def algorithm(info: AlgorithmInfo) -> AlgorithmInfo:
        entry = study.algorithm(info.label)
        if entry is None:
            return info
        if entry.code or entry.name not in words["algorithms"]:
            return replace(info, parameters=describe_parameters(entry, None, study))
        info = replace(info, **words["algorithms"][entry.name])
        family = words["families"][info.family]
        parameters = tuple(
            # What follows today's help is a remark on the values.
            replace(p, help=help_ + "".join(p.help.partition("; here at D")[1:]), symbol=symbol)
            for p in describe_parameters(entry, algorithms.REGISTRY[entry.name], study)
            if p.name in family["parameters"]
            for help_, symbol in [family["parameters"][p.name]]
        )
        return replace(
            info, title=family["title"], introduction=family["introduction"], parameters=parameters
        )

    def problem(info: ProblemInfo) -> ProblemInfo:
        entry, known = study.problem(info.name), words["problems"].get(info.name)
        if known is None or (entry and entry.code):
            return info
        optima = known_optima(results, info.name) | dict(info.optima)
        return replace(info, **known | {"box": Math(known["box"])}, description="", optima=optima)

    return replace(
        bare,
        algorithms=tuple(map(algorithm, bare.algorithms)),
        problems=tuple(map(problem, bare.problems)),
        notices=(*_notices(study), *bare.notices),
        tie_rule=TIE_RULE,
    )


def _notices(study: Study) -> Iterator[str]:
    if study.cells and study.population < 50:
        yield f"The population, {study.population}, is below the handout's minimum of 50."
    if study.cells and study.iterations is not None and study.iterations < 100:
        yield f"The number of iterations, {study.iterations}, is below the handout's minimum of 100."
    if study.cells and study.budget(1) is not None:
        yield (
            "Runs end at a budget of evaluations, so an algorithm may do fewer than the handout's minimum of "
            "100 iterations."
        )
