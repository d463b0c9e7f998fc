"""The rules of the five algorithms: right versions pass, slips are named, and other searches earn nothing.

benchmarks/check_rules.py does the same with many seeds, and with every mutant that systematic edits give.
"""

import json
import shutil

import pytest
from mutants import load
from right_versions import FOLDER, VERSIONS

from lab import algorithms
from lab.checking.assess import FAMILIES, assess, assess_once, recognise
from lab.checking.assessment import Assessment
from lab.own_code import plugins
from problems.errors import InputError

PLAINEST = [
    each for each in VERSIONS if each.family in FAMILIES[:3] and "loops" in each.source and not each.options
]


@pytest.fixture(scope="module")
def programs(tmp_path_factory):
    return tmp_path_factory.mktemp("programs")


def edited(file, *changes):
    source = (FOLDER / f"{file}.py").read_text(encoding="utf-8")
    for old, new in zip(changes[::2], changes[1::2], strict=True):
        assert old in source
        source = source.replace(old, new, 1)
    return load(source, file.partition("_")[0])


def slips(found):
    return [rule.slip for rule in found.rules if rule.status == "fail"]


@pytest.mark.parametrize(("seed", "version"), list(enumerate(VERSIONS + 2 * PLAINEST)), ids=str)
def test_a_right_version_follows_the_rules_and_its_reading_is_named(programs, seed, version):
    if version.source.endswith(".cpp") and not shutil.which("g++"):
        pytest.skip("needs g++")
    found = assess(version.load(programs), version.options, version.family, seed=seed)
    assert (found.outcome, found.share) == ("follows", 1), found.rules
    assert [words for words in version.words.split("|") if words not in found.reading] == []


SLIPS = [
    ("soma_arrays", "< prt", "> prt", "soma.prt-reversed"),
    ("soma_arrays", "np.argmin(values)", "np.argmax(values)", "soma.leader-is-worst"),
    ("soma_arrays", "(leader - points[i])", "(points[i] - leader)", "soma.away-from-leader"),
    ("soma_arrays", "(leader - points[i])", "leader", "soma.wrong-formula"),
    ("soma_arrays", "values[i] = found[k]", "pass", "soma.value-not-updated"),
    ("soma_arrays", "if found[k] < values[i]", "if True", "soma.accepts-worse"),
    ("soma_arrays", "(leader - ", "(points[values.argmin()] - ", "soma.leader-changes"),
    ("soma_arrays", "rng.random((len(times), d))", "rng.random((len(times), 1))", "soma.prt-ignored"),
    ("soma_loops", "t = step", "t = 1.0", "soma.t-starts-late"),
    ("soma_loops", "t += step", "t += 2 * step", "soma.t-starts-late"),
    ("soma_loops", "x[j] = start[j] +", "x[j] = start[j] * vector[j] +", "soma.prt-zeroes"),
    ("soma_loops", "herd[i] = x", "start = herd[i] = x", "soma.t-uneven"),
    ("firefly_handout", "light[j] < light[i]", "light[j] > light[i]", "firefly.brighter-moves"),
    ("firefly_handout", "for j in range(n)", "for j in range(i)", "firefly.pairs-skipped"),
    ("firefly_handout", "(swarm[j] - swarm[i])", "(swarm[i] - swarm[j])", "firefly.repelled"),
    ("firefly_handout", "beta * (swarm[j]", "0 * (swarm[j]", "firefly.no-attraction"),
    ("firefly_handout", "-gamma", "gamma", "firefly.exponent-sign"),
    ("firefly_handout", "np.sqrt", "", "firefly.wrong-law"),
    ("firefly_handout", "standard_normal(d)", "random(d)", "firefly.noise-one-sided"),
    ("firefly_handout", "standard_normal(d)", "standard_normal()", "firefly.noise-shared"),
    ("firefly_handout", "light[worst] = value", "pass", "firefly.value-not-updated"),
    ("firefly_loops", "light[i] = task", "task", "firefly.value-not-updated"),
    ("harmony_loops", "< accept_rate", "> accept_rate", "harmony.accept-reversed"),
    ("harmony_loops", "< pitch_rate", "> pitch_rate", "harmony.pitch-reversed"),
    ("harmony_loops", "uniform(-1, 1)", "random()", "harmony.pitch-one-sided"),
    ("harmony_loops", "uniform(-1, 1)", "uniform(-0.5, 0.5)", "harmony.other-bandwidth"),
    ("harmony_loops", "randrange(size)", "randrange(size - 1)", "harmony.member-skipped"),
    ("harmony_loops", "rng.uniform(low, high)", "rng.random() * high", "harmony.fresh-not-uniform"),
    ("harmony_loops", "index(max(", "index(min(", "harmony.replaces-best"),
    ("harmony_loops", "value < values[worst]", "True", "harmony.accepts-worse"),
    ("harmony_loops", "values[worst] = value", "pass", "harmony.value-not-updated"),
    ("harmony_loops", "low + rng.random() * (high - low)", "rng.random() * high", "start.not-uniform"),
    ("de_arrays", "replace=False", "replace=True", "de.members-not-distinct"),
    ("de_arrays", "< cr", "> cr", "de.cr-reversed"),
    ("de_arrays", "taken[rng.integers(d)] = True", "pass", "de.none-for-sure"),
    ("de_arrays", "found < cost", "found > cost", "de.accepts-worse"),
    ("de_arrays", "cost[better] = found[better]", "pass", "de.value-not-updated"),
    ("pso_arrays", "own[better] = x[better]", "pass", "pso.own-best-not-updated"),
    ("pso_arrays", "(best - x)", "(x - best)", "pso.wrong-sign"),
    ("pso_loops", "best = list(x[i])", "best = x[i]", "pso.swarm-best-shared"),
    ("pso_loops", "own[i] = list(x[i])", "own[i] = x[i]", "pso.no-pull"),
]  # fmt: skip


@pytest.mark.parametrize(("file", "old", "new", "slip"), SLIPS)
def test_a_slip_is_named_and_costs_part_of_the_share(file, old, new, slip):
    found = assess_once(edited(file, old, new), {}, file.partition("_")[0], {}, len(old))
    assert slip in slips(found)
    assert found.outcome == "departs" and 0 < found.share < 1


def test_a_failure_gives_the_numbers_the_equation_and_the_likely_slip():
    (message,) = (
        rule.message
        for rule in assess(edited("soma_arrays", "< prt", "> prt"), {}, "soma").rules
        if rule.slip
    )
    assert "% of coordinates move, but PRT is 0.1: is the comparison reversed? By equation 3" in message


def test_other_values_fail_only_where_they_were_declared():
    nameless = edited("harmony_loops", "accept_rate=0.9", "h=0.7", "accept_rate", "h")
    assert assess(nameless, {}, "harmony").parameters["accept_rate"] == pytest.approx(0.7, abs=0.02)
    assert assess(nameless, {}, "harmony", declared={"accept_rate": 0.7}).outcome == "follows"
    assert slips(assess(nameless, {}, "harmony", declared={"accept_rate": 0.9})) == [
        "harmony.other-accept-rate"
    ]
    assert slips(assess(edited("soma_loops"), {}, "soma-all-to-rand")) == ["soma.other-strategy"]
    assert slips(assess(edited("de_arrays"), {}, "de", declared={"strategy": "best/1/bin"})) == [
        "de.other-strategy"
    ]


@pytest.mark.parametrize("like", FAMILIES)
@pytest.mark.parametrize("name", ["random_search", "hill_climber", "origin_once"])
def test_other_searches_earn_nothing(name, like):
    found = assess(plugins.load_algorithm(f"{FOLDER}/impostors.py:{name}"), {}, like)
    assert (found.outcome, found.share, found.reading, found.resembles) == ("unexplained", 0, "", None)


@pytest.mark.parametrize(
    ("file", "like"),
    [
        (file, like)
        for file in ("soma_loops", "firefly_handout", "harmony_loops")
        for like in FAMILIES[:3]
        if like not in file
    ],
)
def test_one_handed_in_as_another_is_recognised(file, like):
    found = assess(edited(file), {}, like)
    assert (found.outcome, found.share, found.resembles) == ("unexplained", 0, file.partition("_")[0])


def test_an_algorithm_is_recognised_without_its_name():
    source = (FOLDER / "harmony_arrays.py").read_text(encoding="utf-8")
    assert recognise(load(source.replace("def harmony", "def mine"), "mine"), {}).like == "harmony"
    assert recognise(algorithms.get("random"), {}) is None


def test_what_cannot_be_tested_costs_nothing():
    found = assess(edited("firefly_handout", "task.rng", "np.random.default_rng()"), {}, "firefly")
    assert (found.outcome, found.share, found.passed) == ("untested", 1, True)
    assert [rule.rule for rule in found.rules if rule.status == "skip"] == ["attraction"]


def test_forms_that_hide_the_other_rules_are_named_and_not_failed():
    yang = edited(
        "firefly_loops", "beta0 * math.exp(-gamma * square)", "0.8 * math.exp(-gamma * square) + 0.2"
    )
    found = assess(yang, {}, "firefly")
    assert found.outcome == "untested" and "minimum of 0.2" in found.reading
    assert slips(assess(edited("firefly_loops", " * math.exp(-gamma * square)", ""), {}, "firefly")) == [
        "firefly.never-fades"
    ]


@pytest.mark.parametrize(
    ("file", "changes"),
    [
        ("soma_loops", ("while task.next_iteration():", "for _ in range(100):")),
        (
            "firefly_loops",
            (
                "light[j] < light[i]",
                "task.evaluate(flies[j]) < task.evaluate(flies[i])",
                "[task.evaluate(x) for x in flies]",
                "[0] * size",
            ),
        ),
        ("firefly_batch", ("        x = np.clip", "        alpha *= 0.9\n        x = np.clip")),
        ("firefly_handout", ("alpha * rng", "rng.random() * rng")),
        ("harmony_loops", ("task.population", "50", "while task.next_iteration():", "for _ in range(100):")),
        (
            "de_loops",
            ("[task.evaluate(each) for each in x]", "[0] * size", "<= costs[i]", "<= task.evaluate(x[i])"),
        ),
    ],
)
def test_other_habits_of_right_code(file, changes):
    assert assess(edited(file, *changes), {}, file.partition("_")[0]).outcome == "follows"


def test_a_crash_is_told_apart():
    found = assess(edited("harmony_loops", "randrange(size)", "randint(0, size)"), {}, "harmony")
    assert (found.outcome, found.share, "IndexError" in found.rules[0].message) == ("crashed", 0, True)


def test_the_seed_decides_the_probes():
    boxes = []

    def search(task):
        boxes.append((task.lower[0], task.upper[0], task.seed))
        task.evaluate(task.random_points(task.population))

    algorithm, firsts = plugins.as_algorithm(search, "search"), []
    for seed in (1, 2, 1):
        boxes.clear()
        assess(algorithm, {}, "harmony", seed=seed)
        firsts.append(boxes[0])
    assert firsts[0] == firsts[2] and all(a != b for a, b in zip(*firsts[:2], strict=True))


def test_an_assessment_survives_json():
    found = assess(edited("harmony_loops"), {}, "harmony")
    assert Assessment.from_json(json.loads(json.dumps(found.as_json(), allow_nan=False))) == found
    with pytest.raises(InputError, match="no rules"):
        assess(edited("harmony_loops"), {}, "ga")
