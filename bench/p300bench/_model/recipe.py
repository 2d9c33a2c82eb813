"""How a detector wants its trials prepared."""

from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Real
from typing import Literal

from p300bench._model.errors import InputError

MAX_WINDOW_S = 60.0


@dataclass(frozen=True, kw_only=True)
class Recipe:
    """The defaults are 0.5-20 Hz, 0-0.8 s after the stimulus, at about 40 Hz.

    Attributes:
        channels: Keep only these. If the recording lacks one of them, all of its channels are
            kept instead, for the detector to choose from on its training trials.
        reference: "average" subtracts the mean of all the recording's channels.
        band_hz: Edges of a Butterworth filter of order 4, forward and backward. None leaves that
            side open. Aliases are filtered out in any case.
        window_s: Start and end. Stored epochs that are shorter are used as far as they go.
        rate_hz: Decimate by the largest whole factor that keeps this rate. None keeps all samples.
        exact_rate: Interpolate to exactly `rate_hz`, even from a lower rate.
        baseline_s: Subtract each channel's mean over this time, or over what there is of it.
        min_rate_hz: Skip recordings that were sampled more slowly.
        min_window_s: Skip stored epochs that do not cover this time.
    """

    channels: tuple[str, ...] | None = None
    reference: Literal["recorded", "average"] = "recorded"
    band_hz: tuple[float | None, float | None] = (0.5, 20.0)
    window_s: tuple[float, float] = (0.0, 0.8)
    rate_hz: float | None = 40.0
    exact_rate: bool = False
    baseline_s: tuple[float, float] | None = None
    min_rate_hz: float = 0.0
    min_window_s: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        for name in ("channels", "band_hz", "window_s", "baseline_s", "min_window_s"):
            if (value := getattr(self, name)) is not None:
                several = isinstance(value, Iterable) and not isinstance(value, str)
                object.__setattr__(self, name, tuple(value) if several else (value,))
        if problem := self._wrong_kind() or self._problem():
            raise InputError(f"not a valid recipe: {problem}")

    def _wrong_kind(self) -> str | None:
        for name in ("band_hz", "window_s", "baseline_s", "min_window_s"):
            pair = getattr(self, name)
            if pair is None and name in ("baseline_s", "min_window_s"):
                continue
            ends = [end for end in pair or () if not (end is None and name == "band_hz")]
            if len(pair or ()) != 2 or not all(isinstance(end, Real) for end in ends):
                return f"{name} must be two numbers, as [1,12] or sweep[[1,12],[1,20]], not {pair}"
        for name, rate_hz in (("rate_hz", self.rate_hz or 0), ("min_rate_hz", self.min_rate_hz)):
            if not isinstance(rate_hz, Real):
                return f"{name} must be a number, not {rate_hz!r}"
        if self.exact_rate not in (True, False):
            return f"exact_rate must be true or false, not {self.exact_rate!r}"
        return None

    def _problem(self) -> str | None:
        for name in ("window_s", "baseline_s", "min_window_s"):
            span = getattr(self, name)
            if span is not None and not (len(span) == 2 and span[0] < span[1]):
                return f"{name} must be a start and a later end, not {span}"
            if span is not None and max(span[1] - span[0], *map(abs, span)) > MAX_WINDOW_S:
                return f"{name} is {span}, and the limit is {MAX_WINDOW_S:g} s"
        edges = [edge for edge in self.band_hz if edge is not None]
        if edges != sorted(set(edges)) or not all(e > 0 for e in edges):
            return f"band_hz must be a low and a high edge, above 0 or None, not {self.band_hz}"
        if self.rate_hz is not None and not 0 < self.rate_hz < float("inf"):
            return f"rate_hz must be above 0, not {self.rate_hz}"
        if self.reference not in ("recorded", "average"):
            return f"reference must be 'recorded' or 'average', not {self.reference!r}"
        return None


@dataclass(frozen=True, kw_only=True)
class AskedRecipe(Recipe):
    """A recipe in which the user set the channels or the band, which then hold without exception.

    Attributes:
        exact_channels: Skip a recording that lacks one.
        always_filter: Apply the band even to epochs that were stored filtered.
    """

    exact_channels: bool = False
    always_filter: bool = False
