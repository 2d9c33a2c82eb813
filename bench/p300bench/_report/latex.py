"""Tables as LaTeX floats, in plain ASCII. Whatever a cell holds stays text."""

import re
import unicodedata
from collections.abc import Sequence

from p300bench._report.formats import Number, Table, one_line

PREAMBLE = r"% Needs \usepackage{booktabs,graphicx}"
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)
_LETTERS = dict(
    zip("ßæÆœŒøØłŁı", ["ss", "ae", "AE", "oe", "OE", "o", "O", "l", "L", "i"], strict=True)
)
_MATHS = {"±": "pm", "×": "times", "≤": "leq", "≥": "geq", "≈": "approx", "→": "to", "·": "cdot"}
_MATHS |= {"µ": "mu", "λ": "lambda", "Δ": "Delta", "Σ": "Sigma", "Ω": "Omega"}
_MATHS |= {c: unicodedata.name(c).split()[-1].lower() for c in "αβγδεζηθικμνξπρστυφχψω"}
_LONGEST_HEAD_LINE = 9


def _accented_letters() -> dict[str, str]:
    """A letter loses an accent that LaTeX's default fonts lack."""
    found = {}
    for letter in map(chr, range(0xC0, 0x220)):
        base, *accents = list(unicodedata.normalize("NFD", letter))
        if accents and base.isascii():
            command = _ACCENTS.get(accents[0])
            found[letter] = f"\\{command}{{{base}}}" if command else base
    return found


ESCAPES = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    **{letter: f"\\{command}{{}}" for letter, command in _LETTERS.items()},
    **{symbol: f"$\\{command}$" for symbol, command in _MATHS.items()},
    **_accented_letters(),
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",  # after a row's end, these three would be read as its options
    "]": "{]}",
    "*": "{*}",
    "–": "--",
    "—": "---",
    "−": "$-$",
    "\N{LEFT SINGLE QUOTATION MARK}": "`",
    "\N{RIGHT SINGLE QUOTATION MARK}": "'",
    "“": "``",
    "”": "''",
    "…": r"\dots{}",
    "°": r"$^\circ$",
    "†": r"$\dagger$",
}


def escaped(text: object) -> str:
    """A character that pdfLaTeX would stop at is written as its code, such as [U+8111]."""
    return "".join(
        ESCAPES.get(c, c if c.isascii() else f"{{[}}U+{ord(c):04X}{{]}}")
        for c in unicodedata.normalize("NFC", one_line(text))
    )


def as_latex(table: Table, caption: str, label: str) -> str:
    """A float over the whole text width, which shrinks only if it would be wider than that."""
    align = "".join("r" if numeric else "l" for numeric in table.numeric)
    body = [_row([_cell(cell) for cell in row]) for row in table.rows]
    if table.divider:
        index, heading = table.divider
        across = rf"\multicolumn{{{len(align)}}}{{@{{}}l}}{{\emph{{{escaped(heading)}}}}}"
        body[index:index] = [*[r"\midrule"] * bool(index), _row([across])]
    head = [_row([_head(column) for column in table.columns])]
    if table.subheads:
        head.append(_row([escaped(subhead) for subhead in table.subheads]))
    notes = [_mark(mark) + escaped(text) for mark, text in table.notes]
    lines = [
        r"\begin{table*}",
        r"\centering",
        rf"\caption{{{escaped(caption)}}}",
        rf"\label{{{label}}}",
        rf"\medskip\footnotesize\setlength{{\tabcolsep}}{{{3 if len(align) > 9 else 5}pt}}",
        r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
        rf"\begin{{tabular}}{{@{{}}{align}@{{}}}}",
        *(r"\toprule", *head, r"\midrule", *body, r"\bottomrule"),
        r"\end{tabular}}",
        *([rf"\par\smallskip\parbox{{\linewidth}}{{\scriptsize {' '.join(notes)}}}"] * bool(notes)),
        r"\end{table*}",
    ]
    return "\n".join(lines)


def _row(cells: Sequence[str]) -> str:
    return " & ".join(cells) + r" \\"


def _head(name: str) -> str:
    """A long name is broken after its hyphens and spaces, to keep its column narrow."""
    lines = [""]
    for piece in re.findall(r"[^-– ]*[-– ]?", name):
        if lines[-1] and piece and len((lines[-1] + piece).strip()) > _LONGEST_HEAD_LINE:
            lines.append("")
        lines[-1] += piece
    if len(lines) == 1:
        return escaped(name)
    stacked = r"\\".join(map(escaped, lines))
    return rf"\begin{{tabular}}[b]{{@{{}}r@{{}}}}{stacked}\end{{tabular}}"


def _cell(cell: str | Number) -> str:
    """What follows ± in a number is its spread, which is set small and never bold."""
    if isinstance(cell, str):
        return escaped(cell)
    mean, _, spread = cell.text.replace("-", "−").partition("±")
    text = rf"\textbf{{{escaped(mean)}}}" if cell.bold else escaped(mean)
    if spread:
        padding = r"\phantom{0}" * spread.count(" ")  # keeps a column's means in line
        text += rf"{{\tiny$\pm${escaped(spread)}{padding}}}"
    return text + _mark(cell.mark)


def _mark(mark: str) -> str:
    return rf"\textsuperscript{{{mark}}}" if mark else ""
