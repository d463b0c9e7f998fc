"""Recognise a sentence or a table's row in other text, whatever the fonts, line breaks and markup."""

import re
import unicodedata
from collections.abc import Iterator, Sequence

_COMMAND = re.compile(r"\\[a-zA-Z]+\*?|\\.")
_ENOUGH = 24  # characters of a skeleton that only the same sentence shares
_PAGE_BREAK = r"(?:\d{1,3}|\d{0,3}(?:tabe|gure)\d.{0,20000}?)"  # its number, a table or a figure
_ALPHABETS = ("LATIN", "GREEK")  # others may be printed as their code points


def skeleton(text: str) -> str:
    """The letters, and the numbers with their signs. A font may lose f, i and l in its ligatures."""
    text = re.sub(r"−\s*", "-", unicodedata.normalize("NFKD", text).lower())
    return "".join(re.findall(r"(?<![a-z.])-(?=\d)|(?<=\d)\.(?=\d)|[a-eghjkm-z0-9]", text))


def without_tex(source: str) -> str:
    return re.sub(r"[{}$^]", "", _COMMAND.sub("", source))


def altered(sentences: Sequence[str], text: str) -> list[str]:
    """The sentences of which `text`, a skeleton, first shows the start or the end without the rest.

    Only the first place counts: the findings open a report, and its author may quote from them later.
    """
    wanted = {sentence: skeleton(sentence) for sentence in sentences if _prints_as_it_is(sentence)}
    whole = [span for each in wanted.values() for span in _places(each, text)]
    found = []
    for sentence, each in wanted.items():
        ends = [text.find(part) for part in (each[:_ENOUGH], each[-_ENOUGH:])]
        stray = [place for place in ends if place >= 0 and not any(place in span for span in whole)]
        # In a document with none of the findings, a few words in common are chance.
        if len(each) >= 2 * _ENOUGH and len(stray) >= (1 if whole else 2):
            found.append(sentence)
    return found


def _prints_as_it_is(sentence: str) -> bool:
    return all(unicodedata.name(c, "").startswith(_ALPHABETS) for c in sentence if c.isalpha())


def _places(wanted: str, text: str) -> Iterator[range]:
    """Where it stands. The end of a page, with its number and a table or two, may interrupt it once."""
    if wanted in text:
        yield range(start := text.index(wanted), start + len(wanted))
    for size in () if wanted in text else range(1, len(wanted)):
        head, tail = wanted[:size], wanted[size:]
        if tail in text and (found := re.search(re.escape(head) + _PAGE_BREAK + re.escape(tail), text)):
            yield range(found.start(), found.start() + size)
            yield range(found.end() - len(tail), found.end())
