"""Remember what a detector was fitted on, so that it never scores the wrong channel or moment."""

from dataclasses import dataclass, replace

from p300bench import InputError, Trials


@dataclass(frozen=True)
class Layout:
    channels: tuple[str, ...]
    rate_hz: float
    start_s: float
    n_samples: int

    @classmethod
    def of(cls, trials: Trials) -> "Layout":
        return cls(tuple(trials.channels), trials.rate_hz, trials.start_s, trials.data.shape[2])

    def matched(self, trials: Trials) -> Trials:
        """These trials with the fitted channels in the fitted order. Raises if they differ more."""
        self._require_same_times(trials)
        if tuple(trials.channels) == self.channels:
            return trials
        row_of = {name.casefold(): row for row, name in enumerate(trials.channels)}
        if lacking := [name for name in self.channels if name.casefold() not in row_of]:
            raise InputError(
                f"the detector was fitted on the channels {', '.join(self.channels)}, and these "
                f"trials lack {', '.join(lacking)}; they have {', '.join(trials.channels)}"
            )
        rows = [row_of[name.casefold()] for name in self.channels]
        return replace(trials, data=trials.data[:, rows], channels=self.channels)

    def _require_same_times(self, trials: Trials) -> None:
        """Two clocks may differ, so long as no sample moves by more than half a step."""
        n_samples = trials.data.shape[2]
        if abs(self.rate_hz / trials.rate_hz - 1) * self.n_samples > 0.5:
            raise InputError(
                f"the detector was fitted at a rate of {self.rate_hz:.6g} Hz, and these trials "
                f"have {trials.rate_hz:.6g} Hz; prepare them as the training trials were"
            )
        if n_samples != self.n_samples or abs(trials.start_s - self.start_s) * self.rate_hz > 0.5:
            raise InputError(
                f"the detector was fitted on a window of {self.n_samples} samples from "
                f"{self.start_s:.3g} s, and these trials have {n_samples} from "
                f"{trials.start_s:.3g} s; prepare them as the training trials were"
            )
