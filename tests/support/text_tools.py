"""Writers that put the generated recording into the text files of recording tools."""

import numpy as np

from eeg_files import RATE_HZ, rows, text

START_S = 1.7e9


def _save(path, top, columns, delimiter=","):
    """Missing values become empty cells."""
    cells = [[f"{value:.6f}".replace("nan", "") for value in row] for row in np.c_[*columns]]
    path.write_text(top + text(cells, delimiter))
    return path


def channel_rows(path, eeg):
    path.write_text(text(zip(*rows(eeg), strict=True)))
    return path


def openvibe(path, eeg, codes=(1, 2), chunk=8):
    """Each event stands in the first row of its chunk, joined with a flash's start and end."""
    events = {}
    for onset, code in zip(eeg.onsets, eeg.codes, strict=True):
        for sample, name in ((onset, 32779), (onset, codes[code - 1]), (onset + 3, 32780)):
            events.setdefault(sample // chunk * chunk, []).append((name, sample / RATE_HZ, 0.0))
    header = [f"Time:{RATE_HZ}Hz", "Epoch", *eeg.channels]
    cells = [[*header, "Event Id", "Event Date", "Event Duration"]]
    for n, values in enumerate(eeg.data.T):
        joined = [":".join(str(event[part]) for event in events.get(n, ())) for part in range(3)]
        cells.append([f"{n / RATE_HZ:.10f}", str(n // chunk), *map(str, values), *joined])
    path.write_text(text(cells))
    return path


def brainflow(path, eeg, width=24, rate_hz=250, first=1, package=0):
    """The columns that hold no EEG are noise too, so that only the layout tells them apart."""
    samples = np.arange(eeg.data.shape[1])
    table = np.random.default_rng(0).normal(0, 10, (width, len(samples)))
    table[first : first + len(eeg.data)] = eeg.data
    table[package], table[-2], table[-1] = samples % 256, START_S + samples / rate_hz, eeg.trigger()
    return _save(path, "", table, "\t")


def old_emotiv(path, eeg):
    samples = np.arange(eeg.data.shape[1])
    labels = f"COUNTER {' '.join(eeg.channels)} GYROX MARKER TIME_STAMP_s TIME_STAMP_ms CQ_Fz"
    top = f"title:a, recorded:01.02.17 10.00.00, sampling:{RATE_HZ}, labels:{labels}, chan:9\n"
    seconds, milliseconds = np.divmod(samples * 1000 // RATE_HZ, 1000)
    rest = [samples % 7 + 8000, eeg.trigger(), seconds, milliseconds, 0 * samples + 4]
    return _save(path, top, [samples % RATE_HZ, *eeg.data, *rest], ", ")


def emotiv_pro(path, eeg, marked=True):
    """Each marker is an interval, whose end has its value too."""
    samples = np.arange(eeg.data.shape[1])
    markers = np.full((3, len(samples)), np.nan)
    for index, (onset, code) in enumerate(zip(eeg.onsets, eeg.codes, strict=True), 1):
        if marked:
            markers[:, onset], markers[:, onset + 20] = (index, 2, code), (-index, 2, code)
    header = ["Timestamp", "EEG.Counter", *(f"EEG.{name}" for name in eeg.channels)]
    header += ["MarkerIndex", "MarkerType", "MarkerValueInt", "EEG.MarkerHardware"]
    header += ["CQ.Fz", "MOT.Q0", "POW.Fz.Theta", "PM.Stress.Raw"]
    top = f"title:a, headset type:EPOCX, sampling rate:eeg_{RATE_HZ};mot_32, version:2.1\n"
    slow = [np.where(samples % step, np.nan, np.sin(samples)) for step in (64, 4, 16, 256)]
    columns = [START_S + samples / RATE_HZ, samples % RATE_HZ, *eeg.data, *markers, 0 * samples]
    return _save(path, top + text([header]), columns + slow)


def emotiv_pro_with_list(path, eeg, marked=False):
    lines = ["latency,duration,type,marker_value,key,timestamp,marker_id"]
    for n, (onset_s, code) in enumerate(zip(eeg.onsets / RATE_HZ, eeg.codes, strict=True), 1):
        word = "target" if code == 2 else "standard"
        lines.append(f"{onset_s:.4f},0.15,{word},{code},-1,{START_S + onset_s:.4f},{n}")
    name = path.name.partition(".")[0]
    path.with_name(f"{name}_intervalMarker.csv").write_text("\n".join(lines) + "\n")
    return emotiv_pro(path, eeg, marked)


def bcipy(path, eeg, old=False, delay_s=0.0):
    """The triggers' clock reads 700 s at the first sample."""
    if old:
        lines = ["calibration_trigger calib 700.25", "J first_pres_target 700.5"]
    else:
        lines = ["starting_offset_EYETRACKER offset -650.0", "J prompt 700.5"]
    lines.append("+ fixation 700.75")
    for onset, code in zip(eeg.onsets, eeg.codes, strict=True):
        lines.append(
            f"{'J target' if code == 2 else '< nontarget'} {700 + onset / RATE_HZ - delay_s}"
        )
    lines.append("offset offset_correction 0.25" if old else "starting_offset offset -700.0")
    path.with_name("triggers.txt").write_text("\n".join(lines) + "\n")
    samples = np.arange(eeg.data.shape[1])
    header = ["timestamp", *eeg.channels, "TRG", *([] if old else ["lsl_timestamp"])]
    columns = [samples + 1, *eeg.data, samples // 50 % 2, 700 + samples / RATE_HZ]
    top = f"daq_type,DSI-24\nsample_rate,{RATE_HZ}.0\n{text([header])}"
    return _save(path, top, columns[: len(header)])
