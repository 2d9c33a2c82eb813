"""The protocol `replay`: its settings, its calibration, and its scores."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from functools import partial
from typing import Any

import numpy as np

from p300bench._evaluate.protocols import other_subjects
from p300bench._evaluate.speller import DEFAULT_PAUSE_S, bits, flash_interval_s
from p300bench._model.entries import Fold, Protocol
from p300bench._model.errors import InputError, Skip
from p300bench._model.recording import Events
from p300bench._model.results import Replayed
from p300bench._plugins.specs import join_spec, unknown_key

SUMMARY = "Spell as if live: the first selections train, and flashing stops once the choice is sure"


@dataclass(frozen=True)
class Settings:
    calibration: int = 3
    stop: float | None = 0.95
    pause_s: float = DEFAULT_PAUSE_S
    others: bool = False

    def __post_init__(self) -> None:
        rules = {
            "calibration": (type(self.calibration) is int and self.calibration >= 0, "0, 1, 2..."),
            "stop": (self.stop is None or 0 < _number(self.stop) <= 1, "above 0, up to 1, or none"),
            "pause_s": (0 <= _number(self.pause_s) < math.inf, "0 or more seconds"),
            "others": (self.others in (True, False), "true or false"),
        }
        for name, (valid, expected) in rules.items():
            if not valid:
                raise InputError(
                    f"{name} of replay must be {expected}, not {getattr(self, name)!r}"
                )


def _number(value: Any) -> float:
    return float(value) if type(value) in (int, float) else math.nan


@dataclass(frozen=True)
class Replay(Protocol):
    settings: Settings = field(default_factory=Settings)

    @staticmethod
    def with_settings(given: Mapping[str, Any]) -> "Replay":
        known = [each.name for each in fields(Settings)]
        for key in given.keys() - known:
            raise unknown_key("setting of replay", key, known)
        settings = Settings(**given)
        return Replay(
            join_spec("replay", given),
            partial(_split, settings),
            settings,
            sources=other_subjects if settings.others else None,
            summary=SUMMARY,
        )


def _split(settings: Settings, events: Events, seed: int) -> list[Fold]:
    """No label is looked at."""
    if events.flashes() is None or events.character is None:
        raise Skip("a replay needs to know which symbols each flash lit, and these data do not say")
    if math.isnan(flash_interval_s(events)):
        raise Skip("a replay needs the flashes' onsets, and these data have none")
    starts = np.flatnonzero(np.diff(events.character, prepend=events.character[0] - 1))
    if len(starts) <= settings.calibration:
        raise Skip(
            f"calibrating on {settings.calibration} selections leaves none to replay, since the "
            f"session has {len(starts)}; set a lower number, as in replay:calibration=0"
        )
    cut = starts[settings.calibration]
    return [Fold(np.arange(cut), np.arange(cut, len(events)))]


def replay_scores(replayed: Replayed) -> dict[str, float]:
    """A wrong selection costs another to delete it, so the net count is right less wrong."""
    n, n_right = len(replayed.right), int(replayed.right.sum())
    net, minutes = max(2 * n_right - n, 0), float(replayed.seconds.sum()) / 60
    each_bits = float(bits(np.array(n_right / n), len(replayed.symbols)))
    return {
        "n_selections": n,
        "selections_right": n_right / n,
        "rounds": float(replayed.n_flashes.mean()) / replayed.n_codes,
        "net_per_minute": net / minutes,
        "sitting_per_minute": net / (minutes + replayed.calibration_s / 60),
        "bits_per_minute": each_bits * n / minutes,
    }
