"""LaTeX sources to a PDF, with whichever engine is installed and never with shell escape."""

import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Mapping
from pathlib import Path

from report.errors import ReportError

TIME_LIMIT = 600  # seconds a pass; the first run of tectonic or MiKTeX downloads packages
HOW_TO_GET_TEX = (
    "install TeX Live, MiKTeX or Tectonic (on Debian or Ubuntu: "
    "apt install texlive-latex-base texlive-latex-recommended)"
)

_SAFE = ("-no-shell-escape", "-interaction=nonstopmode", "-halt-on-error", "-file-line-error")
# Asks TeX to keep within the build folder. Not every engine obeys, so this is no sandbox.
_SETTINGS = {"shell_escape": "f", "openin_any": "p", "openout_any": "p", "max_print_line": "2000"}
_LOCATED = re.compile(r"^(?:error: )?(?:\./)?([^\s:][^:\n]*\.\w+):(\d+): (.+)$", re.M)
_RERUN = re.compile(r"Rerun to get cross|Table widths have changed")


class TexError(ReportError):
    """TeX stopped. `file` and `line` are None where it did not say."""

    def __init__(self, cause: str, log: str, file: str | None = None, line: int | None = None) -> None:
        super().__init__(f"{file}, line {line}: {cause}" if file else cause)
        self.cause, self.log, self.file, self.line = cause, log, file, line


def find_engine(bibliography: bool = False) -> str | None:
    """Plain pdflatex is the quickest, but only the others run BibTeX."""
    names = ("latexmk", "tectonic", "pdflatex") if bibliography else ("pdflatex", "tectonic", "latexmk")
    return next(filter(None, map(shutil.which, names)), None)


def build_pdf(sources: Mapping[str, bytes], main: str, *, passes: int = 2) -> bytes | None:
    r"""Compile `sources` (content by relative path) in a scratch folder. None if there is no TeX.

    A first pass only collects references. It defines \draftpass, so that a document can skip heavy pages.
    """
    engine = find_engine(any(name.endswith(".bib") for name in sources))
    if engine is None:
        return None
    with tempfile.TemporaryDirectory(prefix="heurlab-", ignore_cleanup_errors=True) as scratch:
        folder = Path(scratch)
        for name, content in sources.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(content)
        job = Path(main).stem
        match Path(engine).stem.lower():
            case "tectonic":
                _run([engine, "--untrusted", main], folder)
            case "latexmk":
                _run([engine, "-norc", "-pdf", *_SAFE, main], folder)
            case _:
                if passes > 1:
                    draft = rf"\def\draftpass{{}}\input{{{main}}}"
                    _run([engine, *_SAFE, "-draftmode", f"-jobname={job}", draft], folder)
                if _RERUN.search(_run([engine, *_SAFE, main], folder)):
                    _run([engine, *_SAFE, main], folder)
        if not (folder / f"{job}.pdf").exists():
            raise TexError("TeX wrote no pages", "")
        return (folder / f"{job}.pdf").read_bytes()


def _run(command: list[str], folder: Path) -> str:
    try:
        done = subprocess.run(
            command,
            cwd=folder,
            env=os.environ | _SETTINGS,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            timeout=TIME_LIMIT,
        )
    except subprocess.TimeoutExpired:
        raise TexError(f"TeX was stopped after {TIME_LIMIT} s; a macro may be calling itself", "") from None
    log = done.stdout.decode("utf-8", errors="replace").replace("\r\n", "\n")
    if done.returncode:
        raise _explained(log)
    return log


def _explained(log: str) -> TexError:
    located = _LOCATED.search(log)
    bare = re.search(r"^! ?(.+)$", log, re.M)
    # A missing file is reported without a place, and the stop that follows has one.
    if bare and "Fatal error" not in bare[1] and (not located or bare.start() < located.start()):
        cause = bare[1]
    else:
        cause = located[3] if located else log.strip().rpartition("\n")[2] or "TeX failed without a message"
    cause = cause.strip().rstrip(".")
    if located is None:
        return TexError(cause, log)
    return TexError(cause, log, located[1], int(located[2]))
