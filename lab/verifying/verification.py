"""Verify a results folder: every check in its order, on a copy."""

import os
import tempfile
from collections import Counter
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

from lab import __version__
from lab.files.archives import Allowance, is_archive, unpack
from lab.files.text import text_of
from lab.files.uploads import Upload, lay_out
from lab.own_code import sources
from lab.results import manifest
from lab.results.folder import Results, open_results
from lab.verifying.derived import check_derived
from lab.verifying.findings import Check, Verification
from lab.verifying.own_code import check_own_code
from lab.verifying.own_runs import Guard, Replayer
from lab.verifying.replay import Progress, draw, replay_built_in
from lab.verifying.rows import check_rows
from lab.verifying.settings import Settings
from lab.verifying.study import check_study
from problems.errors import InputError


def verify(source: Path, settings: Settings, progress: Progress | None = None) -> Verification:
    """Verify a results folder, a project that holds one, or an archive of either."""
    if source.is_file() and not is_archive(source) and (source.parent / manifest.FILE).is_file():
        raise InputError(f"{source} is only one file of a results folder. Give the folder, {source.parent}.")
    passed_over: list[str] = []
    with tempfile.TemporaryDirectory(prefix="heurlab-") as name:
        root = Path(name).resolve() / "submission"
        if (source / manifest.FILE).is_file():
            folder, remarks = _copy_with_code(source.resolve(), root, settings.run_code)
        else:
            upload = Upload(source.resolve(), source.name if source.suffix else f"{source.name}.zip")
            beside = source.parent / f"{source.stem}.pdf"  # `heurlab submit` writes the two side by side
            uploads = [
                upload,
                *[Upload(beside.resolve(), beside.name)] * (source.is_file() and beside.is_file()),
            ]
            remarks = lay_out(uploads, root, Path(name))
            folder = find_results(root, str(source), passed_over)
        found = verify_folder(folder, root, settings, progress)
    found.notes += remarks
    for remark in passed_over:
        found.leave(Check.FOLDERS, f"{remark} Verify each by itself, or use `heurlab grade` for a class.")
    return found


def find_results(root: Path, name: str, remarks: list[str]) -> Path:
    """The results folder in a laid-out submission. Of several, the one with a report and the most runs."""
    folders = sorted(path.parent for path in root.rglob(manifest.FILE) if path.is_file())
    if not folders:
        raise InputError(
            f"{name} has no {manifest.FILE}, so there are no heurlab results to verify. "
            "`heurlab submit` packs what is needed."
        )

    def weight(folder: Path) -> tuple[bool, int]:
        runs = folder / "runs.csv"
        return (folder / "report").is_dir(), runs.stat().st_size if runs.is_file() else 0

    chosen = max(folders, key=weight)
    if len(folders) > 1:
        remarks.append(
            f"Of {len(folders)} results folders, only {chosen.relative_to(root).as_posix()} was verified."
        )
    return chosen


def verify_folder(
    folder: Path,
    root: Path,
    settings: Settings,
    progress: Progress | None = None,
    *,
    guard: Guard | None = None,
    first: Collection[str] = (),
) -> Verification:
    """Verify `folder`, which is in `root`: a copy with plain files only, outside which nothing is read.

    The own algorithms in `first` have the first claim on the time limit.
    """
    found = Verification()
    try:
        results = open_results(folder)
        results.history_rows  # noqa: B018 - read now, so that damage is reported here
    except InputError as error:
        message = str(error).replace(f"{folder}{os.sep}", "").replace(str(folder), "the results folder")
        if isinstance(error, manifest.NewerFormatError):
            raise InputError(message) from None
        found.fail(Check.BUDGET if isinstance(error, manifest.BeyondLimitsError) else Check.READABLE, message)
        return found
    found.counts.planned = results.study.total_runs
    if not check_study(results, found):
        return found
    stored = check_rows(results, found)
    built_in, own = draw(stored, settings.sample)
    replay_built_in(stored, built_in, settings, found, progress)
    check_own_code(stored, own, Replayer(results.study, root, folder, settings, guard), first, found)
    found.runs = [(key, stored.standing(key)) for key in stored.rows]
    check_derived(stored, root, found)
    _list_imports(results, found)
    if found.failed:
        _explain_versions(results, root, found)
    if found.counts.stored:
        found.leave(Check.SCOPE, "Times, figures and the author's own words are not checked.")
    return found


def _copy_with_code(folder: Path, root: Path, run_code: bool) -> tuple[Path, list[str]]:
    """Copy a results folder and, if it is to be run, the code that it names, each in its relative place."""
    homes = {folder}
    with suppress(InputError):  # the verification will say what is wrong with it
        study = manifest.read_manifest(folder).study
        codes = [entry.code for entry in study.algorithms] + [entry.code for entry in study.problems]
        if run_code:
            homes |= {sources.home(code, folder) for code in codes if code and code.kind != "object"}
    homes = {home for home in homes if home.is_dir() and home.anchor == folder.anchor}
    top, allowance = Path(os.path.commonpath(list(homes))), Allowance(size=2**33, files=100_000)
    remarks = []
    for home in homes:
        if not any(other in home.parents for other in homes):
            remarks += unpack(home, root / home.relative_to(top), allowance)
    return root / folder.relative_to(top), remarks


def _list_imports(results: Results, found: Verification) -> None:
    runs = Counter(row.algorithm for row in results.rows if row.imported)
    cells = Counter(summary.algorithm for record in results.imports for summary in record.summaries)
    for label in runs | cells:
        counts = {"run": runs[label], "summary row": cells[label]}
        what = " and ".join(f"{count:,} {noun}{'s' * (count > 1)}" for noun, count in counts.items() if count)
        kind = Check.LAB3 if results.sides.get(label) == "lab3" else Check.IMPORTED
        found.leave(kind, f"{label}: {what} came from an import, which cannot be replayed.")


def _explain_versions(results: Results, root: Path, found: Verification) -> None:
    """Innocent reasons for a difference, which the reader should know of."""
    version = results.manifest.versions.get("heurlab", __version__)
    if version != __version__:
        found.notes.append(f"The folder was made by heurlab {version}, and this is {__version__}.")
    ours = Path(__file__).parents[2]
    for clone in (path.parent.parent for path in root.rglob("lab/algorithms")):
        changed = [
            name
            for part in ("lab/algorithms", "lab/core", "problems")
            for path in sorted((clone / part).rglob("*.py"))
            if text_of(path) != text_of(ours / (name := path.relative_to(clone).as_posix()))
        ]
        if changed:
            found.notes.append(
                f"The submission has its own copy of heurlab, with changes to {', '.join(changed[:5])}. "
                "The replay used the installed one, which may be why they differ."
            )
