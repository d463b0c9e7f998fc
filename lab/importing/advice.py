"""All the open questions of an import at once, with the answers that were tried and found to work."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from lab.importing.model import Sample
from lab.importing.questions import Answer, Doubt, shell_word, typed
from lab.importing.reading import Files, Reading
from lab.importing.settings import FILE_FLAGS, Flag, Settings
from problems.errors import InputError

_MOST_QUESTIONS = 12  # of one file: more than that, and it is not understood
_MOST_TRIALS = 400
_TRIED_BYTES = 30_000_000  # read for the trials of one file, so that a large one gets fewer
_STAND_IN_DIMENSION = 30


@dataclass
class Question:
    doubt: Doubt
    answers: list[Answer]  # those that lead to a whole reading, the likeliest first


@dataclass
class Advice:
    questions: list[Question] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)  # what no flag mends
    flags: list[Flag] = field(default_factory=list)  # the first answers, to add to the command
    samples: list[Sample] = field(default_factory=list)  # what they give


def advise(files: Files, settings: Settings, check: Callable[[Reading, Settings], object]) -> Advice:
    """`check` raises what storing the reading would."""
    advice = Advice()
    readable = []
    for path in files.paths:
        search = _Search(
            partial(files.read, only=[path]), settings, size=path.stat().st_size + 1 if path.is_file() else 1
        )
        try:
            advice.questions += [question for question in search.questions() if question.doubt.file]
            readable.append(path)
        except InputError as error:
            advice.faults.append(_without_advice(error))
    own = [flag for question in advice.questions for flag in question.answers[0].flags]

    def attempt(tried: Settings) -> Reading:
        reading = files.read(tried, only=readable if advice.faults else None)
        check(reading, tried)
        return reading

    if not readable:
        return advice
    search = _Search(attempt, settings, 0, own)
    try:
        advice.questions += search.questions()
    except InputError as error:
        advice.faults.append(_without_advice(error))
    if not advice.faults:
        advice.flags = search.simplified(
            [flag for each in advice.questions for flag in each.answers[0].flags]
        )
        advice.samples = attempt(tried_with(settings, advice.flags)).samples
    return advice


def command_line(paths: Sequence[Path], folder: Path, flags: Sequence[Flag]) -> str:
    # A file's name must not pass for a flag.
    names = [shell_word(f"./{path}" if str(path).startswith("-") else str(path)) for path in paths]
    return " ".join(["heurlab import", *names, typed([Flag("into", str(folder)), *flags])])


def tried_with(settings: Settings, flags: Sequence[Flag]) -> Settings:
    """The settings with these flags, and with stand-ins for what only the user knows."""
    filled = []
    seen: list[tuple[str, str]] = []
    for flag in flags:
        if flag.blank:
            earlier = sum(each == (flag.name, flag.file) for each in seen)
            others = sum(name == flag.name for name, _ in seen)
            seen.append((flag.name, flag.file))
            stand_ins = {"D": str(_STAND_IN_DIMENSION + others), "HEADING": "ignore" if earlier else "value"}
            flag = flag.filled(stand_ins.get(flag.blank, f"unnamed {flag.name} {others + 1}"))
        filled.append(flag)
    return settings.plus(*filled)


def _without_advice(error: InputError) -> str:
    if isinstance(error, Doubt) and error.answers:
        return f"{error.question} No flag gives a whole reading, so correct the file."
    return str(error)


class _Search:
    """Tries answers, depth first, until the reading is whole."""

    def __init__(
        self,
        attempt: Callable[[Settings], Reading],
        settings: Settings,
        size: int,
        given: Sequence[Flag] = (),
    ) -> None:
        self._attempt, self._settings, self._given = attempt, settings, tuple(given)
        self._trials = max(_MOST_QUESTIONS, min(_MOST_TRIALS, _TRIED_BYTES // (size + 1)))
        self._most = _MOST_QUESTIONS if size else _MOST_TRIALS // 4
        self._tried: dict[tuple[Flag, ...], Reading | InputError] = {}

    def questions(self) -> list[Question]:
        """Those on the way of the likeliest answers. Raises what stands at the end of it, if none works."""
        flags = self._given
        way = self._way(flags, self._most)
        if way is None:
            raise self._dead_end(flags)
        questions = []
        for doubt, taken in way:
            others = doubt.answers[doubt.answers.index(taken) + 1 :]
            working = [each for each in others if self._way(flags + each.flags, self._most) is not None]
            questions.append(Question(doubt, [taken, *working]))
            flags += taken.flags
        return questions

    def simplified(self, flags: list[Flag]) -> list[Flag]:
        """The flags, each for all files where that gives the same reading."""
        wanted = self._result(tuple(flags))
        kinds = list(dict.fromkeys(flag[:2] for flag in flags if flag.file))
        for freed in (kinds, *([kind] for kind in kinds if len(kinds) > 1)):
            trial = list(dict.fromkeys(Flag(*flag[:2]) if flag[:2] in freed else flag for flag in flags))
            got = self._result(tuple(trial))
            if isinstance(got, Reading) and isinstance(wanted, Reading) and got.samples == wanted.samples:
                flags = trial
        return flags

    def _result(self, flags: tuple[Flag, ...]) -> Reading | InputError:
        if flags not in self._tried:
            try:
                self._tried[flags] = self._attempt(tried_with(self._settings, flags))
            except Doubt as doubt:
                doubt.answers = [_for_file(each, doubt.file) for each in doubt.answers]
                self._tried[flags] = doubt
            except InputError as error:
                self._tried[flags] = error
        return self._tried[flags]

    def _way(self, flags: tuple[Flag, ...], depth: int) -> list[tuple[Doubt, Answer]] | None:
        if flags not in self._tried and len(self._tried) >= self._trials:
            return None
        result = self._result(flags)
        if isinstance(result, Reading):
            return []
        if isinstance(result, Doubt) and depth:
            for each in result.answers:
                if (
                    set(each.flags) - set(flags)
                    and (rest := self._way(flags + each.flags, depth - 1)) is not None
                ):
                    return [(result, each), *rest]
        return None

    def _dead_end(self, flags: tuple[Flag, ...]) -> InputError:
        first = result = self._tried[flags]
        while isinstance(result, Doubt) and result.answers and flags + result.answers[0].flags in self._tried:
            flags += result.answers[0].flags
            result = self._tried[flags]
        assert isinstance(first, InputError)
        if not isinstance(first, Doubt) or result is first or not isinstance(result, InputError):
            return first
        return InputError(f"{first.question} Beyond that, {_without_advice(result)}")


def _for_file(answer: Answer, file: str) -> Answer:
    flags = (
        flag._replace(file=flag.file or file) if flag.name in FILE_FLAGS else flag for flag in answer.flags
    )
    return answer._replace(flags=tuple(flags))
