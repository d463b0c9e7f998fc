"""All that heurlab writes into a report is held to the runs, and the author's own words are left alone."""

import json
import re
import shutil
from pathlib import Path

import pytest
from made_up_class import heurlab, make_project, replace_in, verified

from lab.verifying.texts.wording import altered, skeleton
from report.pdf import build_pdf

RELEASED = Path(__file__).parents[1] / "released/submission1/lab4.zip"
needs_tex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs TeX")


@pytest.fixture(scope="module", params=["released", "current"])
def original(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp(request.param)
    if request.param == "released":
        shutil.unpack_archive(RELEASED, folder)
    else:
        make_project(folder, ("soma", "de"), dimensions=(3,))
        assert heurlab("report", folder / "results").exit_code == 0
    return folder / "results"


@pytest.fixture
def report(original, tmp_path):
    return shutil.copytree(original, tmp_path / "results") / "report"


def outcome(report, pdf=False):
    if not pdf:
        (report / "report.pdf").unlink(missing_ok=True)
    found = verified(report.parent, "--sample", 0)
    doubts = [each for each in found["unverified"] if each["check"] in ("text", "tables", "pdf")]
    return [(each["check"], each["message"]) for each in found["failed"]], doubts


def swap_the_winner(path):
    text = path.read_text(encoding="utf-8")
    swapped = re.sub(
        r"(mean rank goes to |best mean rank.{0,40}?)soma", r"\1de", text, count=1, flags=re.IGNORECASE
    )
    assert swapped != text
    path.write_text(swapped, encoding="utf-8")


def typeset(report):
    files = (
        path for path in report.rglob("*") if path.suffix in (".tex", ".pdf") and path.name != "report.pdf"
    )
    return build_pdf({path.relative_to(report).as_posix(): path.read_bytes() for path in files}, "report.tex")


def test_an_honest_report_passes_with_its_pdf(report):
    assert outcome(report, pdf=True) == ([], [])
    remarks = " ".join(each["message"] for each in verified(report.parent, "--sample", 0)["unverified"])
    assert "not compared" not in remarks


@pytest.mark.parametrize("name", ["report.tex", "report.html", "statistics.json"])
def test_a_swapped_winner_is_caught(report, name):
    swap_the_winner(report / name)
    ((check, message),), _ = outcome(report)
    assert (check, name in message) == ("text", True)


def test_claiming_templates_of_ones_own_does_not_hide_it(report):
    settings = report / "settings.json"
    known = json.loads(settings.read_text(encoding="utf-8")) if settings.exists() else {}
    settings.write_text(json.dumps(known | {"templates": "mine"}), encoding="utf-8")
    assert outcome(report) == ([], [])
    swap_the_winner(report / "report.tex")
    assert [check for check, _ in outcome(report)[0]] == ["text"]


def test_the_authors_additions_and_an_editors_habits_are_no_fault(report):
    path = report / "report.tex"
    replace_in(path, "\\begin{document}", "\\usepackage{lipsum}\n\\begin{document}")
    replace_in(path, "\\end{document}", "Thanks to my lab partner. % really\n\\end{document}")
    replace_in(path, "mean rank", "mean\n  rank")
    path.write_bytes(b"\xef\xbb\xbf" + path.read_bytes().replace(b"\n", b"\r\n"))
    assert outcome(report) == ([], [])


def test_hidden_text_is_left_to_the_reader(report):
    replace_in(report / "report.tex", "\\begin{document}\n", "\\begin{document}\n\\iffalse\n")
    failed, (doubt,) = outcome(report)
    assert (failed, doubt["check"]) == ([], "text")


@needs_tex
@pytest.mark.parametrize("forged", ["finding", "table"])
def test_a_pdf_made_from_edited_sources_is_caught(report, tmp_path, forged):
    copy = shutil.copytree(report, tmp_path / "copy")
    if forged == "finding":
        swap_the_winner(copy / "report.tex")
    else:
        replace_in(copy / "tables/ranks.tex", "1.00", "1.01")
    (report / "report.pdf").write_bytes(typeset(copy))
    ((check, message),), _ = outcome(report, pdf=True)
    assert (check, "finding" in message, "table ranks" in message) == (
        "pdf",
        forged == "finding",
        forged == "table",
    )


@needs_tex
def test_a_document_of_the_students_own_may_hold_only_some_tables(report, tmp_path):
    copy = shutil.copytree(report, tmp_path / "copy")
    preamble = (copy / "report.tex").read_text(encoding="utf-8").partition("\\begin{document}")[0]
    body = "SOMA won by 12.5 to 3.25. \\input{tables/ranks}"
    (copy / "report.tex").write_text(
        f"{preamble}\\begin{{document}}{body}\\end{{document}}", encoding="utf-8"
    )
    (report / "report.pdf").write_bytes(typeset(copy))
    assert outcome(report, pdf=True) == ([], [])


def test_a_pdf_that_cannot_be_read_is_only_remarked_on(report):
    (report / "report.pdf").write_bytes(b"%PDF-1.5 cut short")
    found = verified(report.parent, "--sample", 0)
    assert found["ok"] and any("no text that can be read" in each["message"] for each in found["unverified"])


SENTENCE = "Over 3 problems, the best mean rank goes to Firefly (1.00), followed by DE (2.50) and GA (2.75)."


@pytest.mark.parametrize(
    ("text", "is_altered"),
    [
        (SENTENCE.replace("Firefly", "Fire-\nﬂy"), False),
        (SENTENCE.replace("goes", "\n7\nTable 2: Costs. 1.5 2.5\ngoes"), False),
        ("Nothing of the kind.", False),
        (f"{SENTENCE} Over 3 problems, the best mean rank goes to Firefly, as I had hoped.", False),
        (f"{SENTENCE.replace('Firefly', 'SOMA')} Appendix: {SENTENCE}", True),
        (SENTENCE.replace("Firefly", "SOMA"), True),
        (SENTENCE.replace("2.50", "2.05"), True),
        (SENTENCE.replace("Firefly (1.00), followed by DE", "DE (1.00), followed by Firefly"), True),
    ],
)
def test_a_sentence_is_known_through_typesetting(text, is_altered):
    scope = "The study has 3 algorithms on 3 problems."
    assert altered([scope, SENTENCE], skeleton(f"{scope} {text}")) == [SENTENCE] * is_altered
