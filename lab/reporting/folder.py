"""Writing a report folder, around the student's own files."""

import io
import re
import unicodedata
import zipfile
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from lab.files.writing import strict_json, write_file
from lab.reporting.choices import Notice, read_edited
from lab.reporting.expected import edition_of
from report.documents import Documents
from report.edition1 import FIGURES, TABLES
from report.errors import ReportError
from report.latex import unprintable
from report.model import Experiment
from report.own_text import unclosed, whole_document
from report.pdf import HOW_TO_GET_TEX, TexError, build_pdf

ANALYSIS, PDF, OUTDATED, LOG = "analysis.tex", "report.pdf", "report-outdated.pdf", "report.log"
ARCHIVE = "overleaf.zip"

_SINCE_EDITION_2 = re.compile(
    r"(restyled-)?tables/(ranking|dimensions|(results|strategies|t-test)-d\d+|sweep-\d+)\.tex"
    r"|figures/(overview|diversity(-d\d+)?|sweep-\d+(-problems)?)(-\d+)?\.(pdf|svg)|source-listings/[\w-]+\.tex"
)
# Ours to replace or remove. Anything else in the folder is the student's.
_GENERATED = re.compile(
    rf"(restyled-)?tables/{TABLES}\.tex|figures/{FIGURES}\.(pdf|svg)|{_SINCE_EDITION_2.pattern}"
)
_NOT_A_SOURCE = re.compile(
    r"report(-outdated)?\.[\w.]+|overleaf\.zip|(statistics|settings)\.json|(.*/)?(\..*|latexmkrc)"
)
_LARGEST_SOURCE = 50_000_000  # Overleaf's limit for an upload


def introduction_file(stem: str) -> str:
    return f"introductions/{stem}.tex"


def write(
    study: Experiment,
    folder: Path,
    notice: Notice,
    *,
    pdf: bool = True,
    overrides: Mapping[str, str] | None = None,
) -> list[Path]:
    """Write the whole report. If TeX fails, everything else is written before the ReportError."""
    documents = Documents(study, overrides)
    _refuse_to_replace_own_files(folder)
    own = _own_texts(documents, folder, notice)
    others = _own_files(folder)
    included = [
        content.decode(errors="ignore")
        for name, content in others.items()
        if name.endswith(".tex") and name not in own
    ]
    own_text = "".join([*own.values(), *included])

    files = {"report.tex": documents.latex(own_text).encode()}
    files |= {f"source-listings/{name}": tex.encode() for name, tex in documents.listing_files().items()}
    files |= {f"tables/{name}": tex.encode() for name, tex in documents.table_files().items()}
    if documents.restyles_tables:
        files |= {
            f"restyled-tables/{n}": tex.encode() for n, tex in documents.table_files(restyled=True).items()
        }
    files |= {f"figures/{name}.pdf": picture.pdf for name, picture in documents.pictures.items()}
    sources = others | files | {name: text.encode() for name, text in own.items()}

    written = [folder / name for name in ("report.html", "report.tex", *own, ARCHIVE)]
    built = failure = None
    with ThreadPoolExecutor(1) as helper:
        # TeX keeps this thread, so that Ctrl-C stops it, and the rest is done meanwhile.
        rest = helper.submit(_write_files, documents, folder, files, sources, own)
        try:
            built = _build(sources, own) if pdf else None
        except TexError as error:
            failure = error
        finally:
            if rest.result() and built is None and (folder / PDF).exists():
                (folder / PDF).replace(folder / OUTDATED)
                notice(f"The earlier PDF no longer matches the report. It is now {folder / OUTDATED}.")
    if failure:
        write_file(folder / LOG, failure.log.encode())
        raise ReportError(_explain(failure, folder, own))
    if built:
        write_file(folder / PDF, built)
        written.insert(0, folder / PDF)
        for leftover in (OUTDATED, LOG):
            (folder / leftover).unlink(missing_ok=True)
        names = [study.title, study.author, own_text, *study.algorithm, *study.problem]
        if lacking := unprintable("".join(names)):
            notice(
                f"TeX's fonts lack {' '.join(lacking[:8])}, so the PDF prints such characters as "
                "code points, "
                f"like [U+{ord(lacking[0]):04X}]. report.html shows them as they are."
            )
    elif pdf:
        notice(
            f"No TeX was found, so no PDF was built; report.html has the whole report. For the PDF, upload "
            f"{folder / ARCHIVE} to Overleaf, or {HOW_TO_GET_TEX} and run `heurlab report` on the "
            "results folder."
        )
    return written


def _refuse_to_replace_own_files(folder: Path) -> None:
    """Beside a report of edition 1, a file with one of the later names is the student's."""
    if edition_of(folder) == 1 and (folder / "statistics.json").exists():
        for name in filter(_SINCE_EDITION_2.fullmatch, _listed(folder)):
            raise ReportError(
                f"{folder / name} is yours, and the report now has a file of that name. Rename yours."
            )


def _own_texts(documents: Documents, folder: Path, notice: Notice) -> dict[str, str]:
    """The student's analysis and introductions by file name. A missing one is made, with guiding comments."""
    stems = {introduction_file(own.stem): own.stem for own in documents.study.own_work}
    for name in (ANALYSIS, *stems):
        if not (folder / name).exists():
            text = documents.empty_introduction(stems[name]) if name in stems else documents.empty_analysis()
            write_file(folder / name, text)
    return {
        name: unicodedata.normalize("NFC", read_edited(folder / name, notice)) for name in (ANALYSIS, *stems)
    }


def _build(sources: dict[str, bytes], own: dict[str, str]) -> bytes | None:
    for name, text in own.items():
        if line := whole_document(text):
            cause = (
                "this file is one section of the report, so keep only its text (packages go in preamble.tex)"
            )
            raise TexError(cause, "TeX was not started.\n", name, line)
    return build_pdf(sources, "report.tex")


def _write_files(
    documents: Documents,
    folder: Path,
    files: dict[str, bytes],
    sources: dict[str, bytes],
    own: dict[str, str],
) -> bool:
    """Everything but the PDF. True if the PDF's sources are not what they were."""
    archive = _zipped(sources)
    introductions = {work.stem: own[introduction_file(work.stem)] for work in documents.study.own_work}
    # statistics.json comes first, as it says which edition the other files are of.
    texts = {
        "statistics.json": strict_json(documents.record()),
        "report.html": documents.html(own[ANALYSIS], introductions),
    }
    texts |= {f"figures/{name}.svg": svg for name, svg in documents.svgs.items()}
    files = {name: text.encode() for name, text in texts.items()} | files
    changed = not (folder / ARCHIVE).is_file() or (folder / ARCHIVE).read_bytes() != archive
    for name, path in _listed(folder).items():
        if _GENERATED.fullmatch(name) and name not in files:
            path.unlink()
    for name, content in (files | {ARCHIVE: archive}).items():
        write_file(folder / name, content)
    return changed


def _listed(folder: Path) -> dict[str, Path]:
    paths = (path for path in folder.rglob("*") if path.is_file() and not path.is_symlink())
    return {path.relative_to(folder).as_posix(): path for path in paths}


def _own_files(folder: Path) -> dict[str, bytes]:
    """Pictures and other files that the analysis may include."""
    return {
        name: path.read_bytes()
        for name, path in _listed(folder).items()
        if not (_GENERATED.fullmatch(name) or _NOT_A_SOURCE.fullmatch(name))
        and path.stat().st_size <= _LARGEST_SOURCE
    }


def _zipped(sources: Mapping[str, bytes]) -> bytes:
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w") as archive:
        for name in sorted(sources):
            entry = zipfile.ZipInfo(name)  # undated, so that equal sources give equal bytes
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, sources[name], zipfile.ZIP_DEFLATED)
    return output.getvalue()


def _explain(error: TexError, folder: Path, own: dict[str, str]) -> str:
    file, line, cause = error.file, error.line, error.cause
    for name, text in own.items():
        opening = unclosed(text)
        if opening and (file != name or opening[0] <= (line or 0)) and "Undefined" not in cause:
            file, line, cause = name, opening[0], f"this {opening[1]} is never closed"
    place = f"{folder / file}, line {line}: " if file else ""
    if file in own and line is not None:
        quoted = "".join(own[file].split("\n")[line - 1 : line]).strip()
        cause += f", in `{quoted[:100]}`" if quoted else ""
        if "Missing $" in cause or "alignment tab" in cause or "macro parameter" in cause:
            cause += r". In text, write \_ \& \# \$ for these characters, and close every $"
    return (
        f"{place}{cause}. Correct that and run `heurlab report` again. Everything but the PDF was written; "
        f"TeX's own messages are in {folder / LOG}."
    )
