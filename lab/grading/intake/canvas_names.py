"""Whose a file is, from its name in Canvas's bulk download: name[_LATE]_userid_attachmentid_filename.

A name can be read in two ways, since a group's name may end in a number and a file's may begin with one.
And people name their own files in ways that look like Canvas's. So the names of a class are read together.
"""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from statistics import median
from typing import NamedTuple

# Anonymous grading has anon_CODE for name and id; a typed or linked entry has no attachment.
_REST = r"_(?:(?P<attachment>\d{1,20})_(?P<file>.+)|(?P<entry>text\.html|link\.html))"
_ANONYMOUS = re.compile(rf"(?P<late>LATE_)?(?P<name>(?P<id>anon_[A-Za-z0-9]{{5}})){_REST}")
_NAMED = [
    re.compile(rf"(?P<name>{name})(?P<late>_LATE|_late)?_(?P<id>\d{{1,20}}){_REST}")
    for name in (".*?", r".*?_\d+")
]
_DAY, _MONTH, _YEAR = r"(?:0?[1-9]|[12]\d|3[01])", r"(?:0?[1-9]|1[0-2])", r"20\d\d"
_DATE = re.compile(
    rf"(?:{_YEAR}_{_MONTH}_{_DAY}|{_DAY}_{_DAY}_(?:{_YEAR}|\d\d(?=\.))|{_YEAR}{_MONTH}{_DAY}_\d{{4,6}}_\d*)(?!\d)"
)
_GROUP = re.compile(r"team|group|pair|project|lab", re.IGNORECASE)


class CanvasName(NamedTuple):
    name: str
    user_id: str
    late: bool
    attachment: int
    file: str


def readings(filename: str) -> list[CanvasName]:
    """The ways to read a name as Canvas's: none, one, or two with the shorter student's name first.

    >>> readings("studenta_LATE_17_905_lab_4_final.zip")
    [CanvasName(name='studenta', user_id='17', late=True, attachment=905, file='lab_4_final.zip')]
    >>> [each.user_id for each in readings("team_1_17_905_lab.zip")], readings("a_2016_11_21.zip")
    (['1', '17'], [])
    """
    first = _ANONYMOUS.fullmatch(filename) or _NAMED[0].fullmatch(filename)
    if first is None or (not first["late"] and _DATE.match(filename, first.start("id"))):
        return []
    second = _NAMED[1].fullmatch(filename)
    both = second and second["name"] == f"{first['name']}_{first['id']}"
    return [
        CanvasName(
            each["name"],
            each["id"],
            bool(each["late"]),
            int(each["attachment"] or 0),
            each["file"] or each["entry"],
        )
        for each in ([first, second] if both and second else [first])
    ]


def read_names(filenames: Sequence[str], ids: Collection[str]) -> tuple[dict[str, CanvasName], list[str]]:
    """The reading of each name that is Canvas's, and remarks. `ids` are the roster's, if there is one."""
    ways = {filename: found for filename in filenames if (found := readings(filename))}
    sure = [found[0] for found in ways.values() if len(found) == 1]
    firsts = [found[0] for found in ways.values()]
    chosen, remarks = {}, []
    for filename, found in ways.items():
        settled = [each for each in found if each.user_id in ids] if ids else []
        settled = settled or [each for each in found if any(each[:2] == other[:2] for other in sure)]
        chosen[filename] = settled[0] if len(settled) == 1 else _likelier(found, sure, firsts)
        if len(found) > 1 and len(settled) != 1:
            name, user_id = chosen[filename][:2]
            remarks.append(
                f"{filename} was taken to be from {name}, user {user_id}. --roster would settle it."
            )
    by_user = defaultdict(list)
    for filename, reading in chosen.items():
        by_user[reading.user_id].append(filename)
    for user_id, files in by_user.items():
        # Canvas gives a user one name, and an attachment one file.
        attachments = Counter(chosen[file].attachment for file in files if chosen[file].attachment)
        if len({chosen[file].name for file in files}) > 1 or any(n > 1 for n in attachments.values()):
            remarks.append(
                f"{', '.join(files)} look like files of Canvas's user {user_id}, but cannot all be. "
                "Each was taken as a student's own name for it."
            )
            for file in files:
                del chosen[file]
    return chosen, remarks


def _likelier(found: list[CanvasName], sure: list[CanvasName], firsts: list[CanvasName]) -> CanvasName:
    short, long = found[0], found[-1]
    namesakes = [each for each in firsts if each.name == short.name]
    if namesakes.count(short) < sum(each[:4] == short[:4] for each in namesakes):
        return long  # two files would have one attachment id
    if attachments := [math.log1p(each.attachment) for each in sure if each.attachment]:
        # Attachments are numbered as they arrive, so those of one assignment are of one size.
        gaps = [abs(math.log1p(each.attachment) - median(attachments)) for each in (short, long)]
        if abs(gaps[0] - gaps[1]) > 0.5:
            return short if gaps[0] < gaps[1] else long
    is_group = _GROUP.search(short.name) or len({each.user_id for each in namesakes}) > 1
    return long if is_group and len(short.user_id) <= 2 else short
