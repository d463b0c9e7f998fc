"""The words of result tables: what a heading, a title or a file's name says."""

import re
from functools import lru_cache
from typing import NamedTuple

from lab import algorithms
from lab.importing.model import Key
from problems import catalog
from problems.naming import fold

STATISTICS = ("mean", "median", "std", "best", "worst", "range", "runs")
COSTS = ("seconds", "evaluations")
USUAL_DIMENSIONS = (2, 3, 4, 5, 10, 15, 20, 25, 30, 40, 50, 100, 200, 500, 1000)

_ROLES = {
    "algorithm": "algorithm algorithms algo alg method optimizer optimiser solver heuristic metaheuristic",
    "problem": "problem problems function functions func fn benchmark testfunction benchmarkfunction "
    "objectivefunction fitnessfunction costfunction testproblem",
    "dimension": "dimension dimensions dim dims d dimensionality ndim",
    "variant": "strategy variant scheme configuration config",
    "instance": "instance file filename dataset input case testcase",
    "run": "run trial try experiment exp rep repeat repetition replicate attempt sample test execution",
    "index": "index idx id no nr number i row unnamed0",
    "iteration": "iteration iter generation gen migration epoch",
    "value": "value values fitness fit cost result results score objective fx fval fun solution makespan",
    "mean": "mean avg average averages ave μ",
    "median": "median med",
    "std": "std sd stdev stddev standarddeviation standarddev stddeviation deviation σ",
    "best": "best min minimum fbest fmin gbest bestsofar globalbest",
    "worst": "worst max maximum",
    "range": "range",
    "runs": "runs trials count experiments repetitions",
    "evaluations": "evaluations evals nfev nfe fes ffe functionevaluations functioncalls calls",
    "other statistic": "total totals grandtotal subtotal sum overall variance var iqr q1 q3 sem stderr rank",
    "ignore": "ignore seed x position vector bestsolution bestposition bestvector iterations generations "
    "migrations date timestamp note notes comment comments optimum",
    "population": "population populationsize popsize pop np",
}
_ROLE_OF = {fold(word): role for role, words in _ROLES.items() for word in words.split()}
# Words that add nothing to a heading: "Best fitness found", "Function name", "Number of runs".
_PADDING = {"fitness", "value", "values", "cost", "result", "results", "score", "found", "final", "of"}
_PADDING |= {"name", "number", "num", "no", "id", "the", "objective", "n"}
_QUARTILES = {"25%": "other statistic", "50%": "median", "75%": "other statistic"}  # as pandas prints them
_TIMING = {"in", "per", "run", "taken", "total", "mean", "avg", "average", "cpu", "wall", "execution", "exec"}
_TIME = re.compile(r"t|(?:run|exec|execution|cpu|wall)?time|elapsed|duration")
_UNITS = {
    1e-9: "ns nanos nanosecond nanoseconds",
    1e-6: "us μs micros microsecond microseconds",
    1e-3: "ms msec millis millisecond milliseconds",
    1.0: "s sec secs second seconds",
    60.0: "mins minute minutes",
}
SECONDS_IN = {word: seconds for seconds, words in _UNITS.items() for word in words.split()}

_ALGORITHM_WORDS = {"ga", "de", "pso", "soma", "fa", "ffa", "hs", "sa", "es", "abc", "aco", "gwo", "cmaes"}
_ALGORITHM_WORDS |= {"blindsearch", "localsearch", "iteratedlocalsearch", "randomwalk", "ils", "hillclimbing"}
_FILLER = re.compile(
    r"results?|data|out|output|final|best|fitness|values?|summary|stats|statistics|table|raw|all|copy|export"
    r"|function|problem|algorithm|on|for|of|at|with|(?:lab|project|sheet|run|trial|batch|part)\d*|\d*runs"
)
_WORD = re.compile(r"[^\W_]+(?:['’.][^\W_]+)*\+*")
_DIMENSION = re.compile(
    r"(?<![^\W_])(?:(?:d|dims?|dimensions?)[\s=:_-]*(\d{1,5})|(\d{1,5})(?:-?d|[\s_-]?(?:dims?|dimensions?)))"
    r"(?![^\W_])",
    re.IGNORECASE,
)
_NUMBERED = re.compile(
    r"(?<![^\W_])(?:lab|project|sheet|run|trial|batch|part|table)[\s_#-]*\d+(?![^\W_])|\(\d+\)"
    r"|\d+[\s_-]*runs|\d{4}-\d\d-\d\d",
    re.IGNORECASE,
)
_RUN_WORD = "run|trial|try|exp|experiment|rep|repeat|repetition|replicate|attempt|sample|test|execution"
_RUN_LABEL = re.compile(
    rf"(?:r|{_RUN_WORD}|result|value|seed|iter|iteration|gen|generation)(?:no)?\d+|\d+(?:st|nd|rd|th)(?:{_RUN_WORD})"
)
_POINT = re.compile(
    r"(?:best|final|global|worst|found|at|the)*"
    r"(?:point|position|pos|vector|solutionvector|x|individual|chromosome|genes|coordinates?|location|argmin)"
    r"(?:best|min|found)?|(?:best|final|worst)solution(?:found)?"
)
_JOINT = re.compile(r"(?<=[A-Z])(?=[A-Z][a-z])|(?<=[a-z])(?=[A-Z])|(?<=[A-Za-z]{2})(?=\d)")


class Heading(NamedTuple):
    role: str | None  # None: a name, or a word that we do not know
    key: Key = Key()
    name: str = ""  # the part that was not understood
    seconds: float | None = None  # of a time, its unit
    total: bool = False  # of a time, whether it covers all the runs of its row


class Names(NamedTuple):
    key: Key
    rest: list[str]


@lru_cache(maxsize=4096)
def is_problem(text: str) -> bool:
    # The catalogue ignores punctuation, so it would take "f1 5" or "F=0.5" for a problem's number.
    if re.search(r"\d\D+\d|=", text) and re.fullmatch(r"[a-z]+\d+", fold(text)):
        return False
    return any(c.isalpha() for c in text) and catalog.lookup(text) is not None


@lru_cache(maxsize=4096)
def is_algorithm(text: str) -> bool:
    return fold(text) in _ALGORITHM_WORDS or algorithms.lookup(text) is not None


def is_run_label(text: str) -> bool:
    return bool(_RUN_LABEL.fullmatch(fold(text)))


def variant_number(text: str) -> str | None:
    """The 3 in "Strategy 3"."""
    found = re.fullmatch(r"(\D+?)[\s_#]*(\d+)", text)
    return found[2] if found and _ROLE_OF.get(fold(found[1])) == "variant" else None


def is_point(text: str) -> bool:
    """Whether a label announces the coordinates of a point, as "Best position:" does."""
    return bool(_POINT.fullmatch(fold(text)))


def stated_dimension(text: str) -> int | None:
    """The number in "D = 10", "dim10" or "10D"."""
    found = _DIMENSION.search(text)
    return int(found[1] or found[2]) if found else None


@lru_cache(maxsize=4096)
def heading(text: str) -> Heading:
    """What a column's heading, or a row's label, says."""
    if text == "#" or text in _QUARTILES:
        return Heading(_QUARTILES.get(text, "index"))
    if is_problem(text):
        return Heading(None, Key(problem=text))
    if is_run_label(text):
        return Heading("value")
    if whole := _plain_heading(_words(text)):
        return whole
    dimension = stated_dimension(text)
    text = _DIMENSION.sub(" ", text).strip(" ()[],:_-") if dimension else text
    words = _WORD.findall(text)
    # A name with a statistic before or after it: "GA mean", "Time (s) Sphere".
    for size in range(len(words), 0, -1):
        for part, name in ((words[-size:], words[:-size]), (words[:size], words[size:])):
            found = _plain_heading(_words(" ".join(part)))
            if found and found.role in (*STATISTICS, *COSTS, "value"):
                return _named(found, " ".join(name), dimension)
    return _named(Heading(None), text, dimension)


@lru_cache(maxsize=4096)
def statistic(text: str) -> str | None:
    """The statistic that a row's label names, as in "Average" or "Std. dev."."""
    if text in _QUARTILES:
        return _QUARTILES[text]
    found = _plain_heading(_words(text)) if text[:1].isalpha() and len(text) < 60 else None
    return found.role if found and found.role in (*STATISTICS, *COSTS, "other statistic") else None


def names_in(text: str, *, bare_numbers: bool) -> Names:
    """The problem and dimension in a title or a file's name, and the words left over."""
    dimension = stated_dimension(text)
    words = _WORD.findall(_NUMBERED.sub(" ", _DIMENSION.sub(" ", text)))
    problem = None
    spans = ((start, size) for size in (4, 3, 2, 1) for start in range(len(words) - size + 1))
    for start, size in spans:
        if is_problem(candidate := " ".join(words[start : start + size])):
            problem, words = candidate, words[:start] + words[start + size :]
            break
    numbers = [word for word in words if word.isdecimal()]
    if bare_numbers and not dimension and len(numbers) == 1 and int(numbers[0]) in USUAL_DIMENSIONS:
        # A small number is as often a counter: GA_f2_3.csv.
        dimension = int(numbers[0]) if int(numbers[0]) >= 10 else None
        words = [word for word in words if not dimension or word != numbers[0]]
    return Names(Key(None, problem, dimension), words)


def key_in(text: str, *, bare_numbers: bool) -> Key:
    """What a title or a file's name says for sure.

    Other words join the algorithm's name only beside a problem or a dimension: DE_best1_10_f4 names an
    algorithm, but pso-wide may not.
    """
    key, words = names_in(text, bare_numbers=bare_numbers)
    if any(map(is_problem, words)):
        return Key(dimension=key.dimension)
    kept = [word for word in words if not _FILLER.fullmatch(fold(word))]
    if "best" in map(fold, words[1:-1]):  # as in DE_best_1
        kept = [word for word in words if word in kept or fold(word) == "best"]
    label = "-".join(kept)
    if kept and is_algorithm(" ".join(kept)):
        return key._replace(algorithm=" ".join(kept))
    acronym = len(kept) == 1 and label.isupper() and bool(key.problem and key.dimension)
    if bare_numbers and key != Key() and (acronym or any(map(is_algorithm, kept))):
        return key._replace(algorithm=label)
    return key


def key_in_name(name: str) -> Key:
    """What a file's name says, also where its words are run together, as in DEResults10."""
    key = key_in(name, bare_numbers=True)
    if key.algorithm or key.problem:
        return key
    # The number at the end of such a name is as often a counter as a dimension.
    apart = key_in(re.sub(r"(?<=[a-zA-Z]) \d+$", "", _JOINT.sub(" ", name)), bare_numbers=True)
    return key.completed_by(apart._replace(dimension=None))


def _words(text: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)
    return [fold(word) for word in re.findall(r"[^\W_]+", spaced)]


def _plain_heading(words: list[str]) -> Heading | None:
    for kept in (words, [word for word in words if word not in _PADDING]):
        if role := _ROLE_OF.get("".join(kept)):
            return Heading(role)
    if words and set(words) <= _PADDING and any(_ROLE_OF.get(word) == "value" for word in words):
        return Heading("value")
    roles = [_ROLE_OF.get(word) for word in words if word not in _PADDING]
    if roles in (["mean", "best"], ["median", "best"], ["std", "best"]):
        return Heading(roles[0])
    if roles == ["mean", "evaluations"]:
        return Heading("evaluations")

    units = [SECONDS_IN[word] for word in words if word in SECONDS_IN]
    rest = [word for word in words if word not in SECONDS_IN and word not in _TIMING]
    if all(map(_TIME.fullmatch, rest)) and (rest or (units and words != ["s"])):
        return Heading("seconds", seconds=units[0] if units else None, total="total" in words)
    return None


def _named(found: Heading, name: str, dimension: int | None) -> Heading:
    if not name or is_problem(name):
        return found._replace(key=Key(None, name or None, dimension))
    if is_algorithm(name):
        return found._replace(key=Key(name, None, dimension))
    key, rest = names_in(name, bare_numbers=True)
    if key != Key() and (not rest or is_algorithm(" ".join(rest))):
        return found._replace(key=Key(" ".join(rest) or None, key.problem, dimension or key.dimension))
    return found._replace(key=Key(dimension=dimension), name=name)
