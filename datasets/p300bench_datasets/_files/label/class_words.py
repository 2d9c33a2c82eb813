"""Words that call a marker a target or a non-target."""

import re
from collections.abc import Collection
from dataclasses import dataclass

from p300bench_datasets._files.label.marker_names import matching, may_be_stimulus
from p300bench_datasets._files.text import folded

_PAIRS = (
    ("target", "nontarget"),
    ("target", "notarget"),
    ("target", "standard"),
    ("deviant", "standard"),
    ("oddball", "standard"),
    ("rare", "frequent"),
    ("true", "false"),
)
_ANSWERED = re.compile(r"(?!\s*resp)[^/]+/\s*(resp|button|key|rt$)", re.I)


@dataclass(frozen=True)
class ClassWords:
    """The markers that have a class's word anywhere in their names.

    Attributes:
        certain: In each, the word stands alone between slashes. `missed target` may be a stimulus
            or a remark on one, and only the user knows which.
    """

    target: list[str]
    nontarget: list[str]
    certain: bool = True


def by_words(names: Collection[str]) -> ClassWords | None:
    """By the first pair of words of which both occur."""
    # target/response may be a target that was answered.
    possible = [name for name in names if may_be_stimulus(name) or _ANSWERED.match(name)]
    for rare, usual in _PAIRS:
        if not (nontarget := [name for name in possible if _mentions(usual, name)]):
            continue
        # In oddball/standard, the first word names the task or the stream.
        shared = min(_mentions(rare, name) for name in nontarget)
        if target := [n for n in possible if n not in nontarget and _mentions(rare, n) > shared]:
            certain = all(
                may_be_stimulus(name) and matching(word, [name])
                for word, among in ((rare, target), (usual, nontarget))
                for name in among
            )
            return ClassWords(target, nontarget, certain)
    return None


def akin(target: list[str], name: str) -> bool:
    """Whether it has the word that makes the targets targets, as often as they have it."""
    own = name.rpartition("/")[2]  # what comes before may name the task
    return any(
        0 < min((_mentions(rare, known) for known in target), default=0) <= _mentions(rare, own)
        for rare, _ in _PAIRS
    )


def names_a_class(name: str) -> bool:
    return any(_mentions(word, name) for pair in _PAIRS for word in pair)


def _mentions(word: str, name: str) -> int:
    """Without its denials, such as non-target and infrequent."""
    text = re.sub(r"(non|(?<![a-z])not?)[\s_-]+", r"\1", folded(name)).replace(
        "nottarget", "notarget"
    )
    return len(re.findall(rf"(?<!non)(?<!no)(?<!\bin){word}", text))
