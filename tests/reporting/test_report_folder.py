"""The written folder, with real TeX and a real browser where they are installed."""

import re
import shutil
import subprocess
import unicodedata
import zipfile
from dataclasses import replace
from types import SimpleNamespace

import pytest
from made_up_studies import ladder

from lab.reporting.folder import write
from report import pdf
from report.documents import Documents
from report.edition1 import Edition1
from report.errors import ReportError

pytestmark = pytest.mark.usefixtures("undrawn")
needs_tex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
needs_poppler = pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs poppler")

SPECIAL = r"a_b & c% #1 \input{x} <script>document.title='run'</script> $^~"
NAMES = [SPECIAL, "Žluťoučký Łąka Nguyễn", "遗传算法", "Пчела", "W" * 60, "[x]*", "soma-all-to-all-adaptive"]
NAMES += [f"a long name with the settings prt=0.{number}" for number in range(13)]


def written(study, folder, **options):
    notices = []
    return SimpleNamespace(paths=write(study, folder, notices.append, **options), notices=notices)


def output(*command, cwd=None):
    return subprocess.run(command, cwd=cwd, check=True, capture_output=True).stdout.decode(errors="replace")


def latex(folder, name):
    return output(
        "pdflatex", "-no-shell-escape", "-interaction=nonstopmode", "-halt-on-error", name, cwd=folder
    )


@pytest.fixture
def study():
    return ladder(["a", "b"], ["p"])


@needs_tex
@pytest.mark.parametrize(("algorithms", "problems"), [(1, 1), (2, 3), (15, 1), (20, 3)])
def test_the_zip_compiles_with_nothing_off_the_page(tmp_path, algorithms, problems):
    study = ladder(
        NAMES[:algorithms], [SPECIAL, "P" * 70, "p"][:problems], title=SPECIAL, author=" ".join(NAMES[:4])
    )
    written(study, tmp_path / "report", pdf=False)
    with zipfile.ZipFile(tmp_path / "report/overleaf.zip") as archive:
        archive.extractall(tmp_path / "unpacked")
    latex(tmp_path / "unpacked", "report.tex")
    log = latex(tmp_path / "unpacked", "report.tex")
    assert not re.findall(r"Overfull.*|LaTeX Warning.*|.*pk>", log)


@needs_tex
@needs_poppler
def test_the_pdf_prints_names_and_the_analysis(tmp_path, study):
    folder = tmp_path / "a földer"
    folder.mkdir()
    own = "Mine ≤ yours, ą 王, \\$5.\n"
    own += "\\begin{itemize}\\item Table~\\ref{tab:problems}\\end{itemize}\\input{more}"
    (folder / "analysis.tex").write_text(own, encoding="utf-8")
    (folder / "more.tex").write_text(r"\mine", encoding="utf-8")
    (folder / "preamble.tex").write_text(r"\newcommand{\mine}{From another file.}", encoding="utf-8")
    result = written(replace(study, author=r"a_b & 5% #1 \input{x} <i>"), folder)
    text = output("pdftotext", folder / "report.pdf", "-")
    assert r"a_b&5%#1\input{x}<i>" in text.replace(" ", "")
    for part in ("Mine ≤ yours", "[U+738B]", "From another file.", "p, D = 10"):
        assert part in text
    assert "Not written yet" not in text
    assert "??" not in text
    assert "王" in result.notices[0]
    fonts = output("pdffonts", folder / "report.pdf").splitlines()[2:]
    assert all(re.search(r"(Type 1|TrueType) .* yes +yes ", font) for font in fonts)


@needs_tex
def test_every_table_goes_into_another_paper(tmp_path):
    files = Documents(ladder(NAMES[:7], [f"p{number}" for number in range(5)])).table_files()
    for name, text in files.items():
        (tmp_path / name).write_text(text, encoding="ascii")
    inputs = "".join(rf"\input{{{name}}}" for name in files)
    paper = r"\documentclass{article}\usepackage{array,booktabs,longtable}\begin{document}%s\end{document}"
    (tmp_path / "paper.tex").write_text(paper % inputs, encoding="ascii")
    assert "Output written" in latex(tmp_path, "paper.tex")


@needs_tex
@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (r"\nosuchcommand", "Undefined control sequence"),
        ("egg_holder", r"write \\_"),
        (r"\textbf{bold", "never closed"),
        (r"\begin{itemize}\item a", "never closed"),
        (r"\end{document}", "one section"),
        (r"\includegraphics{absent.png}", "absent.png"),
    ],
)
def test_a_broken_analysis_is_named_with_its_line(tmp_path, study, mistake, message):
    (tmp_path / "analysis.tex").write_text(f"Fine.\n\n{mistake}\n\nMore.\n", encoding="utf-8")
    with pytest.raises(ReportError, match=rf"analysis\.tex, line 3: .*{message}"):
        written(study, tmp_path)
    assert "Fine." in (tmp_path / "report.html").read_text(encoding="utf-8")


@needs_tex
def test_shell_escape_is_off():
    source = rb"\documentclass{article}\begin{document}\errmessage{shell \the\pdfshellescape}\end{document}"
    with pytest.raises(pdf.TexError, match="shell 0"):
        pdf.build_pdf({"a.tex": source}, "a.tex")


@pytest.mark.parametrize(
    ("engine", "flags"), [("latexmk", {"-norc", "-no-shell-escape"}), ("tectonic", {"--untrusted"})]
)
def test_the_other_engines_are_called_safely(monkeypatch, engine, flags):
    def run(command, cwd, **_):
        assert command[0] == engine
        assert flags <= set(command)
        (cwd / "a.pdf").write_bytes(b"built")
        return subprocess.CompletedProcess(command, 0, b"")

    monkeypatch.setattr(shutil, "which", lambda name: name if name == engine else None)
    monkeypatch.setattr(subprocess, "run", run)
    assert pdf.build_pdf({"a.tex": b""}, "a.tex") == b"built"


def test_without_tex_the_rest_is_written(tmp_path, study, monkeypatch):
    monkeypatch.setenv("PATH", "")
    result = written(study, tmp_path)
    assert "Overleaf" in result.notices[0]
    assert [path.name for path in result.paths if path.exists()][:2] == ["report.html", "report.tex"]


def test_writing_again_replaces_only_our_files(tmp_path, study):
    written(ladder(["a", "b"], dimensions=(3,)), tmp_path, pdf=False)
    own = {"analysis.tex": "Mine.", "tables/mine.tex": "x", "figures/mine.pdf": "y"}
    for name, text in own.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    written(study, tmp_path, pdf=False)
    assert {name: (tmp_path / name).read_text(encoding="utf-8") for name in own} == own
    assert not list(tmp_path.rglob("*-d3.*"))
    with zipfile.ZipFile(tmp_path / "overleaf.zip") as archive:
        assert set(own) <= set(archive.namelist())


def test_a_pdf_is_set_aside_only_when_it_is_out_of_date(tmp_path, study):
    written(study, tmp_path, pdf=False)
    (tmp_path / "report.pdf").write_bytes(b"earlier")
    assert not written(study, tmp_path, pdf=False).notices
    assert "no longer matches" in written(replace(study, author="student_a"), tmp_path, pdf=False).notices[0]
    assert not (tmp_path / "report.pdf").exists()
    assert (tmp_path / "report-outdated.pdf").read_bytes() == b"earlier"


def test_a_table_template_restyles_the_pdf_but_not_the_tables_that_are_verified(tmp_path, study):
    written(study, tmp_path, pdf=False, overrides={"table.tex.j2": "restyled"})
    assert (tmp_path / "restyled-tables/ranks.tex").read_text(encoding="utf-8") == "restyled"
    assert "restyled-tables/ranks.tex" in (tmp_path / "report.tex").read_text(encoding="utf-8")
    assert (tmp_path / "tables/ranks.tex").read_text(encoding="utf-8") == Documents(study).table_files()[
        "ranks.tex"
    ]


@pytest.mark.parametrize("mistake", ["<% if %>", "<< no_such_name >>", '<% include "absent.j2" %>'])
def test_a_broken_template_is_named_with_its_line(tmp_path, study, mistake):
    with pytest.raises(ReportError, match=r"findings\.j2, line 2"):
        written(study, tmp_path, pdf=False, overrides={"findings.j2": f"Fine.\n{mistake}"})


@needs_poppler
@pytest.mark.parametrize("engine", ["xelatex", "lualatex"])
def test_no_character_vanishes_under_the_unicode_engines(tmp_path, study, engine):
    shutil.which(engine) or pytest.skip(f"needs {engine}")
    (tmp_path / "analysis.tex").write_text("\\subsection{On α}Here α, σ ≤ é ≈ $α ≤ 1$.", encoding="utf-8")
    written(replace(study, author="β ≥ γ"), tmp_path, pdf=False)
    output(
        engine, "-no-shell-escape", "-interaction=nonstopmode", "-halt-on-error", "report.tex", cwd=tmp_path
    )
    assert "Missing character" not in (tmp_path / "report.log").read_text(errors="replace")
    text = "".join(output("pdftotext", tmp_path / "report.pdf", "-").split())
    assert "β≥γ" in text
    assert "OnαHereα,σ≤é≈α≤1." in unicodedata.normalize("NFC", text)


RELEASED = {path.name: path.read_text(encoding="utf-8") for path in Edition1.TEMPLATES[0].iterdir()}


@pytest.mark.parametrize("names", [*([name] for name in sorted(RELEASED)), sorted(RELEASED)], ids="+".join)
def test_a_template_copied_from_the_first_release_loses_and_repeats_nothing(names):
    documents = Documents(ladder(["a", "b", "c"]), {name: RELEASED[name] for name in names})
    tex, page = documents.latex(""), documents.html("")
    labels = re.findall(r"\\label\{(.*?)\}", tex + "".join(documents.table_files().values()))
    shown = re.findall(r"\{(?:tables|figures)/(.*?)\.(?:tex|pdf)", tex)
    unknown_then = ["ranking", "results-d10", "overview"] * (len(names) > 1)
    assert sorted(shown + unknown_then) == sorted([*documents.tables, *documents.figures])
    assert len(labels) == len(set(labels))
    assert set(re.findall(r"\\ref\{(.*?)\}", tex)) <= set(labels)
    assert ">?</a>" not in page
