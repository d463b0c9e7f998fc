"""Sharing the drawing of a report's figures among the cores."""

import os
import pickle
import subprocess
import sys
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from report.figures.content import Figure, Picture

_PANELS_A_PROCESS = 30  # for fewer, a helper is not worth starting
# Not multiprocessing, whose children run the caller's script again unless it guards against that.
_HELPER = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"


def render(figures: Iterable[Figure]) -> dict[str, Picture]:
    ordered = sorted(figures, key=_cost, reverse=True)
    count = min(os.cpu_count() or 1, 4, sum(map(_cost, ordered)) // _PANELS_A_PROCESS) or 1
    own, *others = shares = [list[Figure]() for _ in range(count)]
    for figure in ordered:
        min(shares, key=lambda share: sum(map(_cost, share))).append(figure)
    with ThreadPoolExecutor(count) as waiting:
        answers = waiting.map(_by_helper, others)
        pictures = _here(own)
        for share, answer in zip(others, answers, strict=True):
            pictures |= answer or _here(share)
    return pictures


def serve() -> None:
    pickle.dump(_here(pickle.load(sys.stdin.buffer)), sys.stdout.buffer)


def _cost(figure: Figure) -> int:
    """In panels."""
    tiles = sum(map(len, getattr(figure.content, "tiles", ())))
    return 2 + len(getattr(figure.content, "panels", ())) + tiles // 30


def _by_helper(figures: Sequence[Figure]) -> dict[str, Picture] | None:
    """None if the helper fails, as where Python is part of another program."""
    command = [sys.executable, "-c", _HELPER, str(Path(__file__).parents[3]), *map(str, sys.path)]
    try:
        done = subprocess.run(command, input=pickle.dumps(figures), capture_output=True, check=True)
        return dict(pickle.loads(done.stdout))
    except Exception:
        return None


def _here(figures: Sequence[Figure]) -> dict[str, Picture]:
    from report.figures.drawing.saving import pictures  # Matplotlib loads while the helpers load theirs

    return pictures(figures)
