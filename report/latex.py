r"""Any text as LaTeX that prints it.

The result is ASCII and needs no package. It draws only on the Computer Modern and AMS fonts, as these are
the only outline fonts of a minimal TeX: \$, \textdegree and their like would come out as bitmaps.
"""

import re
import unicodedata
from functools import cache

from report.inline import Bold, Code, Lines, Math, Stack
from report.numbers import FROM_SCRIPTS, SUBSCRIPTS, SUPERSCRIPTS

_GREEK = (
    "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi o pi rho varsigma sigma tau "
    "upsilon varphi chi psi omega"
)
_GREEK_CAPITALS = "A B Gamma Delta E Z H Theta I K Lambda M N Xi O Pi P - Sigma T Upsilon Phi X Psi Omega"
_MATHS = {
    "<": "<", ">": ">", "|": "|", "−": "-", "×": r"\times", "±": r"\pm", "≤": r"\le", "≥": r"\ge",
    "≠": r"\ne", "≈": r"\approx", "∞": r"\infty", "·": r"\cdot", "•": r"\bullet", "°": r"^\circ",
    "→": r"\to", "←": r"\gets", "⇒": r"\Rightarrow", "√": r"\surd", "∑": r"\Sigma", "∈": r"\in",
    "÷": r"\div", "†": r"^\dagger", "‡": r"^\ddagger", "§": r"\mathsection", "¶": r"\mathparagraph",
    "£": r"\mathsterling", "$": r"\mathdollar", "«": r"\ll", "»": r"\gg", "′": "'", "‖": r"\|",
    **{chr(0x3B1 + i): f"\\{name}" if name[1:] else name for i, name in enumerate(_GREEK.split())},
    **{
        chr(0x391 + i): f"\\{name}" if name[1:] else rf"\mathrm{{{name}}}"
        for i, name in enumerate(_GREEK_CAPITALS.split())
    },
}  # fmt: skip
_SYMBOLS = {
    **{char: rf"\ensuremath{{{{{tex}}}}}" for char, tex in _MATHS.items()},
    **{char: rf"\texttt{{\symbol{{{ord(char)}}}}}" for char in '\\{}_^~"`'},
    **{char: f"\\{char}" for char in "&%#"},
    # In braces, so that a \\ or an \item before them does not take them for its option.
    **{char: f"{{{char}}}" for char in "[]*"},
    "–": "{--}", "—": "{---}", "‘": "{`}", "’": "{'}", "“": "{``}", "”": "{''}", "„": "{,,}", "‚": ",",
    "…": r"\ldots{}", "\u00a0": "~", "‐": "-", "⁄": "/", "¡": "{!`}", "¿": "{?`}", "€": "EUR", "©": "(c)",
    "ß": r"\ss{}", "æ": r"\ae{}", "Æ": r"\AE{}", "œ": r"\oe{}", "Œ": r"\OE{}", "ø": r"\o{}", "Ø": r"\O{}",
    "ł": r"\l{}", "Ł": r"\L{}", "ı": r"\i{}", "þ": "th", "Þ": "Th", "ð": r"\ensuremath{\partial}",
    "đ": r"\mbox{d\llap{\raisebox{.75ex}{-}}}", "ħ": r"\ensuremath{\hbar}",
    **dict.fromkeys("ĐÐ", r"\mbox{\rlap{\raisebox{.3ex}{-}}D}"),
    "ď": "d{'}", "ť": "t{'}", "ľ": "l{'}", "Ľ": "L{'}",
}  # fmt: skip
# The AMS Cyrillic font, by position.
_CYRILLIC = {
    char: start + offset
    for start, chars in (
        (0, "ЊЉЏЭІЄЂЋњљџэієђћЮЖЙЁѴѲЅЯюжйёѵѳѕя"),
        (65, "АБЦДЕФГХИЈКЛМНОПЧРСТУВЩШЫЗ"),
        (94, "ЬЪ"),
        (97, "абцдефгхијклмнопчрстувщшыз"),
        (126, "ьъ"),
    )
    for offset, char in enumerate(chars)
}
_ACCENTS_ABOVE = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c", "`'^~=u.\"rHv", strict=True)
)
_ACCENTS_BELOW = {"\u0323": "d", "\u0326": "c", "\u0327": "c", "\u0331": "b"}
# Marks that the fonts have no accent for, made of commas: ogonek, horn and hook above.
_BUILT_MARKS = {
    "\u0328": r"\llap{\raisebox{-1.5ex}{`}}",
    "\u031b": r"\kern-.12em\raisebox{-.3ex}{'}\kern-.1em",
    "\u0309": r"\llap{\raisebox{.35ex}{'}\kern.1em}",
}

_NUMBER = re.compile(rf"(−?)([0-9.]+)(?:×10([{SUPERSCRIPTS}]+))?")
_SPECIAL = re.compile(rf"[{SUPERSCRIPTS}]+|[{SUBSCRIPTS}]+|-(?=-)|'(?=')|[^A-Za-z0-9 .,:;!?()/+=@'-]")
_CODE_WIDTH = 104
_QUOTES = {"'": 13, "`": 18}
_LONG_WORD = re.compile(r"(\S{26,})")


def escape(text: str) -> str:
    if found := _NUMBER.fullmatch(text):  # most of a report
        sign, digits, power = found.groups()
        if power:
            digits += rf"{{\times}}10^{{{power.translate(FROM_SCRIPTS)}}}"
        return f"${'-' * len(sign)}{digits}$" if sign or power else digits
    parts = _LONG_WORD.split(unicodedata.normalize("NFC", text))
    tex = "".join(
        r"\hskip0pt plus.1pt{}".join(map(_escaped, part)) if index % 2 else _escaped(part)
        for index, part in enumerate(parts)
    )
    return tex.replace("D = ", "D~=~").replace("p = ", "p~=~")


def unprintable(text: str) -> list[str]:
    """The characters that the fonts lack, and that `escape` prints as their code points."""
    return sorted(char for char in set(unicodedata.normalize("NFC", text)) if _glyph(char) is None)


def to_latex(content: object) -> str:
    """Typeset text, or one of the kinds in `report.inline`."""
    match content:
        case str():
            return escape(content)
        case Math(tex, display):
            return rf"\[{tex}\]" if display else f"${tex}$"
        case Code(text):
            return rf"\texttt{{{escape(text)}}}"
        case Bold(inner):
            tex = to_latex(inner)
            return r"\textbf{" + (r"\boldmath" if tex.startswith("$") else "") + tex + "}"
        case Lines(lines):
            return r"\begin{tabular}[b]{@{}r@{}}" + r"\\".join(map(escape, lines)) + r"\end{tabular}"
        case Stack(parts, text):
            rows = (r"\\" if text else r"\\\scriptsize{}").join(map(to_latex, parts))
            return rf"\begin{{tabular}}[t]{{@{{}}{'l' if text else 'r'}@{{}}}}{rows}\\[3pt]\end{{tabular}}"
        case tuple():
            return "".join(map(to_latex, content))
    return escape(str(content))


def _escaped(text: str) -> str:
    return _SPECIAL.sub(lambda found: _special(found[0]), text)


@cache
def _special(text: str) -> str:
    if text[0] in SUPERSCRIPTS + SUBSCRIPTS:
        return (
            rf"\ensuremath{{{{}}{'^' if text[0] in SUPERSCRIPTS else '_'}{{{text.translate(FROM_SCRIPTS)}}}}}"
        )
    if text in "-'":
        return text + r"\kern0pt{}"  # no ligature: --shift keeps both hyphens
    glyph = _glyph(text)
    return rf"\texttt{{[U+{ord(text):04X}]}}\hskip0pt{{}}" if glyph is None else glyph


def _glyph(char: str) -> str | None:
    if char in _SYMBOLS:
        return _SYMBOLS[char]
    if char in _CYRILLIC:
        return rf"{{\font\cyrillic=wncyr10 at1em\cyrillic\symbol{{{_CYRILLIC[char]}}}}}"
    if char.isspace() or unicodedata.category(char) == "Cc":
        return " "
    if unicodedata.category(char) == "Cf":
        return ""
    if char.isascii():
        return char
    decomposed = unicodedata.normalize("NFKD", char)
    if decomposed == char:
        return None
    tex = _glyph(decomposed[0])
    for mark in decomposed[1:]:
        if tex is None:
            break
        tex = _marked(tex, mark)
    return tex


def _marked(letter: str, mark: str) -> str | None:
    if mark in _ACCENTS_BELOW:
        return rf"\{_ACCENTS_BELOW[mark]}{{{letter}}}"
    if mark in _BUILT_MARKS:
        return rf"\mbox{{{letter}{_BUILT_MARKS[mark]}}}"
    if mark not in _ACCENTS_ABOVE:
        following = _glyph(mark)
        return None if following is None else letter + following
    accent = _ACCENTS_ABOVE[mark]
    if len(letter) == 1:
        dotless = f"\\{letter}" if letter in "ij" else letter
        return rf"\{accent}{{{dotless}}}"
    # TeX accents a single glyph only, so over anything else the accent is laid on top.
    lift = ".4ex" if letter[1] in "^u" else "0pt"
    return rf"\mbox{{\ooalign{{{letter}\cr\hidewidth\raisebox{{{lift}}}{{\{accent}{{}}}}\hidewidth}}}}"


def code_lines(source: str) -> list[tuple[str, str]]:
    """A source file in typewriter type: each line's number and its LaTeX. A long line is folded."""
    lines = []
    for number, line in enumerate(unicodedata.normalize("NFC", source).rstrip().split("\n"), 1):
        line = line.expandtabs(4).rstrip()
        for start in range(0, len(line) or 1, _CODE_WIDTH):
            lines.append(
                ("" if start else str(number), "".join(map(_typed, line[start : start + _CODE_WIDTH])))
            )
    return lines


def _typed(char: str) -> str:
    if not (char.isascii() and char.isprintable()):
        return escape(char)
    if char.isalnum() or char in ".,:;()+=/*[]":
        return char
    # The font has all of ASCII, with the straight quote and the backtick in places of their own.
    return "~" if char == " " else rf"\char{_QUOTES.get(char, ord(char))} "
