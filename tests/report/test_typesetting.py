import html
import math
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from report import own_text
from report.figures import colours
from report.html import mathml, to_html
from report.latex import escape, unprintable
from report.names import shortened
from report.numbers import FROM_SCRIPTS, listing, number, p_value, trimmed


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (1e-30, "1.00×10⁻³⁰"), (1e10, "1.00×10¹⁰"), (-12.25962, "−12.26"), (0.0012345, "0.001234"),
        (9.99999, "10.00"), (99999.7, "1.00×10⁵"), (12345.6, "12346"), (-0.0, "0"),
        (math.inf, "∞"), (math.nan, "–"), (None, "–"),
    ],
)  # fmt: skip
def test_numbers(value, text):
    assert number(value) == text


@given(st.floats(-1e300, 1e300))
def test_a_printed_number_is_short_and_reads_back(value):
    text = number(value)
    assert len(text) <= 12
    back = float(text.replace("×10", "e").replace("−", "-").translate(FROM_SCRIPTS))
    assert back == pytest.approx(value, rel=5.1e-3, abs=1e-320)


def test_other_formats():
    assert [trimmed(x) for x in (0.11, 1e-8, 2.5e7, 100.0)] == ["0.11", "10⁻⁸", "2.5×10⁷", "100"]
    assert [p_value(p) for p in (0.0123, 0.00012, 0.0)] == ["0.012", "1.2×10⁻⁴", "<10⁻⁹⁹"]
    assert [listing("abcde"[:n], 3) for n in (1, 2, 5)] == ["a", "a and b", "a, b, c and 2 more"]
    assert p_value(0.04999) == "0.0499"
    assert escape("−1.23×10⁻³⁰") == r"$-1.23{\times}10^{-30}$"
    assert to_html("1.23×10⁻³⁰") == "1.23×10<sup>−30</sup>"


@given(st.text() | st.text("\\{}$&#^_%~ inputwrite18"))
def test_escaped_text_is_balanced_ascii_with_no_command_of_the_users(text):
    tex = escape(text + r"\input")
    assert tex.isascii()
    assert r"\input" not in tex
    assert not re.search(r"(?<!\\)[%&#$\n]", tex)
    assert own_text.unclosed(tex) is None


def test_only_what_the_fonts_lack_becomes_a_code_point():
    assert unprintable("Žluťoučký Łąka Nguyễn Ωμέγα Їжак 王") == ["王"]
    assert "[U+738B]" in escape("王")
    assert escape("e\u0301") == escape("é") == r"\'{e}"


def test_shortened_names_fit_and_differ():
    names = ["short", *(f"{'a' * 20}{middle}{'z' * 20}" for middle in "123")]
    short = shortened(names, 12, len)
    assert short["short"] == "short"
    assert len(set(short.values())) == 4
    assert max(map(len, short.values())) <= 12


def test_twenty_algorithms_look_different_even_in_grey():
    assert len({colours.style(index)[1:] for index in range(20)}) == 20


def test_the_analysis_in_html():
    page = own_text.as_html(
        "\\subsection{Why} % hidden\nIt is \\textbf{5\\%} of $x^2$, in Table~\\ref{tab:ranks}.\n\n"
        "\\begin{itemize}\\item Caf\\'e\\end{itemize}\\begin{tabular}{ll}a & b\\\\c & d\\end{tabular}"
    )
    for part in (
        "<h3>Why</h3>",
        "<b>5%</b>",
        "<msup>",
        'href="#tab:ranks"',
        "<ul><li>",
        "Café",
        "<td>c <td> d",
    ):
        assert part in page
    assert "hidden" not in page
    assert own_text.as_html("% only\n  % comments") == ""


@pytest.mark.parametrize(
    "tex",
    [
        "<script>",
        r"$\text{<script>}$",
        r"\verb|<script>|",
        r'\ref{"><script>}',
        r"\[<script>\]",
        r"\textbf{<script>",
    ],
)
def test_markup_in_the_analysis_stays_text(tex):
    page = own_text.as_html(tex)
    assert "<script" not in page
    assert "script" in html.unescape(re.sub("</?m[a-z]+[^>]*>", "", page))


def test_maths_brings_no_links():
    assert "href" not in mathml(r"\href{page.html}{x}")


@pytest.mark.parametrize(
    ("tex", "expected"),
    [
        ("a\n\\textbf{b\nc {d}", (2, "{")),
        ("\\begin{center}\n\\begin{itemize}\n\\end{center}", (2, r"\begin{itemize}")),
        ("\\{ % {\n\\verb|{| {a}", None),
    ],
)
def test_what_is_never_closed(tex, expected):
    assert own_text.unclosed(tex) == expected
