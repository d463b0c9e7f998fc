"""Names cut to fit a column heading or a figure, and still told apart."""

from collections import Counter
from collections.abc import Callable, Sequence


def shortened(names: Sequence[str], room: float, width: Callable[[str], float]) -> dict[str, str]:
    """A long name loses its middle. Names that then look alike get their position in `names`."""
    short = {name: cut(name, room, width) for name in names}
    uses = Counter(short.values())
    for position, name in enumerate(names, 1):
        if uses[short[name]] > 1:
            mark = f" #{position}"
            short[name] = cut(name, room - width(mark), width) + mark
    return short


def cut(name: str, room: float, width: Callable[[str], float]) -> str:
    text, keep = name, min(len(name), 120)
    while width(text) > room and keep > 1:
        keep -= 1
        text = name[: (keep + 1) // 2] + "…" + name[len(name) - keep // 2 :]
    return text
