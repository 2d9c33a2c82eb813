"""Run a page's examples as a reader would, and compare what they print with what the page shows."""

import io
import re
import shlex
from contextlib import redirect_stdout
from pathlib import Path

from p300bench._cli import main

ROOT = Path(__file__).parents[2]
DURATION = re.compile(r"(?<=\s)<?\d+(\.\d)?\s+m?s\b")
DECIMAL = re.compile(r"\d+\.(\d+)")


def read(page):
    return (ROOT / page).read_text("utf-8").replace("\\\n", "")


def blocks(page):
    return re.findall(r"^```(\w+)\n(.*?)^```", read(page), re.M | re.S)


def code_in(page, language):
    return [code for kind, code in blocks(page) if kind == language]


def run_block(language, code):
    """What it prints. Code that starts with a file's name, as a comment, is saved there instead."""
    with redirect_stdout(io.StringIO()) as printed:
        if named := re.match(r"# (\w+\.py)\n", code):
            Path(named[1]).write_text(code)
        elif language == "python":
            exec(code, {"__name__": "__main__"})
        else:
            for line in code.splitlines():
                words = shlex.split(line, comments=True)[1:]
                assert main(words + ["--jobs", "1"] * (words[0] == "run")) == 0, line
    return printed.getvalue()


def follow(page, only_shown=False):
    """Run the blocks in order, and check each `text` block against the one before it.

    Returns how many were checked. `only_shown` leaves out the code whose output is not shown.
    """
    found = blocks(page)
    n_checked = 0
    for (language, code), (after, shown) in zip(found, [*found[1:], ("", "")], strict=True):
        if language in ("python", "sh") and (after == "text" or not only_shown):
            printed = run_block(language, code)
            if after == "text":
                assert agrees(shown, printed), f"{page} shows\n{shown}\nbut gets\n{printed}"
                n_checked += 1
    return n_checked


def agrees(shown, printed):
    """Word for word, but for times, a last decimal that rounds the other way, and a final `...`."""
    wanted, got = (DURATION.sub("TIME", text).replace("─", "").split() for text in (shown, printed))
    if wanted[-1:] == ["..."]:
        wanted, got = wanted[:-1], got[: len(wanted) - 1]
    return len(wanted) == len(got) and all(map(_same_word, wanted, got))


def _same_word(shown, printed):
    numbers = zip(DECIMAL.finditer(shown), DECIMAL.finditer(printed), strict=False)
    return DECIMAL.sub("#", shown) == DECIMAL.sub("#", printed) and all(
        abs(float(a[0]) - float(b[0])) < 1.5 * 10 ** -max(len(a[1]), len(b[1])) for a, b in numbers
    )
