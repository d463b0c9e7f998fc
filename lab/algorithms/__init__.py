"""The registry. A new algorithm is one file in this folder and one line here."""

from lab.algorithms import (
    acs,
    cmaes,
    de,
    firefly,
    ga,
    harmony,
    lshade,
    pso,
    pso_basic,
    random_search,
    rco,
    scout,
    soma,
)
from lab.core.algorithm import Algorithm
from problems import naming

REGISTRY: dict[str, Algorithm] = {
    algorithm.name: algorithm
    for algorithm in (
        *soma.STRATEGIES,
        firefly.FIREFLY,
        harmony.HARMONY,
        *scout.VERSIONS,
        *acs.VERSIONS,
        rco.RCO,
        ga.GA,
        de.DE,
        pso.PSO,
        pso_basic.PSO_BASIC,
        random_search.RANDOM,
        lshade.LSHADE,
        cmaes.CMAES,
    )
}
_BY_KEY = {
    naming.fold(name): a for a in REGISTRY.values() for name in (a.title, a.short_name, *a.aliases, a.name)
}


def lookup(name: str) -> Algorithm | None:
    """By name, title or usual abbreviation, whatever the case and punctuation."""
    return _BY_KEY.get(naming.fold(name))


def get(name: str) -> Algorithm:
    if algorithm := lookup(str(name)):
        return algorithm
    raise naming.unknown("algorithm", name, REGISTRY)
