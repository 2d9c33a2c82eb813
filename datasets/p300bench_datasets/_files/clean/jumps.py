"""Find where an amplifier steps, or is unplugged."""

import numpy as np

from p300bench_datasets._files.messages import counted
from p300bench_datasets._files.signal import Signal

JUMP_UV = 2000.0
_JUMP_MARGIN_S = 0.5


def find_jumps(signal: Signal) -> None:
    """Fence in where an amplifier was unplugged, or a filter would smear it over good trials."""
    steep = np.zeros(signal.data.shape[1], bool)
    for row in signal.data:
        steep[1:] |= np.abs(np.diff(row.astype(float))) > JUMP_UV
    steep[signal.gaps] = False
    at, margin = np.flatnonzero(steep), round(_JUMP_MARGIN_S * signal.rate_hz)
    if not len(at):
        return
    apart = np.diff(at) > 2 * margin
    starts, stops = at[np.r_[True, apart]] - margin, at[np.r_[apart, True]] + margin
    signal.jumps = [int(edge) for edge in (*starts, *stops) if 0 < edge < len(steep)]
    if starts[0] > signal.markers["sample"].max() + 2 * margin:
        return  # after the last trial, as usual
    signal.notes.append(
        f"the signal jumps by over {JUMP_UV / 1000:g} mV in {counted(len(starts), 'place')}, "
        f"first at {at[0] / signal.rate_hz:.1f} s, as when an amplifier is unplugged; "
        "no filter reaches across, but trials there are still scored"
    )
