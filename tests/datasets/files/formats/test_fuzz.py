"""A damaged file is read, or refused with a message; it never raises anything else.

P300BENCH_FUZZ sets the number of damaged copies of each file, for a longer run.
"""

import os
import random

import pytest

import eeg_files as files
import p300bench
import text_tools as tools
from eeg_files import FLAGS
from p300bench import InputError

N_COPIES = int(os.environ.get("P300BENCH_FUZZ", 25))
EEG = files.generate(n_trials=4)
TOKENS = [
    b"",
    b"\n",
    b",",
    b";",
    b"\t",
    b'"',
    b"-",
    b"0",
    b"1e999",
    b"nan",
    b"9" * 30,
    b"\0",
    b"\xff",
]
TOKENS += [b"=", b"[", b"{", b"*", b"/", b" ", b".", b"-1", b"\x14", "²".encode()]
STUDY = """paradigm = "gonogo"
files = "{subject}.edf"
marks = "marks.csv"
channels = ["Pz"]
[[session]]
subject = "a"
conditions = { day = 1 }
"""


def study(path, eeg):
    files.edf(path.with_name("a.edf"), eeg)
    path.with_name("marks.csv").write_text("subject,trial,start_s,end_s\na,1,0.3,0.5\na,2,,\n")
    path.with_name("a_events.tsv").write_text("onset\tvalue\n1.0\t1\n2.0\t2\n3.0\t1\n")
    path.write_text(STUDY)
    return path


def damaged(content, rng):
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(1 + min(len(content), rng.choice([80, 1500, len(content)])))
        token = rng.choice([*TOKENS, rng.randbytes(2)])
        n_replaced = rng.choice([0, 1, len(token), len(token), 8, len(content)])
        content = content[:at] + token + content[at + n_replaced :]
    return content


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize(
    ("name", "write", "part"),
    [
        ("a.csv", files.csv, "a.csv"),
        ("rows.csv", tools.channel_rows, "rows.csv"),
        ("openvibe.csv", tools.openvibe, "openvibe.csv"),
        ("brainflow.csv", tools.brainflow, "brainflow.csv"),
        ("emotiv.csv", tools.old_emotiv, "emotiv.csv"),
        ("pro.csv", tools.emotiv_pro, "pro.csv"),
        ("pro.csv", tools.emotiv_pro_with_list, "pro_intervalMarker.csv"),
        ("raw_data.csv", tools.bcipy, "raw_data.csv"),
        ("raw_data.csv", tools.bcipy, "triggers.txt"),
        ("a.vhdr", files.brainvision, "a.vhdr"),
        ("a.vhdr", files.brainvision, "a.vmrk"),
        ("a.edf", files.edf, "a.edf"),
        ("a.xdf", files.xdf, "a.xdf"),
        ("a.dat", files.bci2000, "a.dat"),
        ("study.toml", study, "study.toml"),
        ("study.toml", study, "marks.csv"),
        ("study.toml", study, "a_events.tsv"),
    ],
)
def test_damaged_copies(name, write, part, tmp_path):
    path, rng = write(tmp_path / name, EEG), random.Random(part)
    whole, messages = (tmp_path / part).read_bytes(), []
    flags = {} if write is tools.bcipy else FLAGS
    assert p300bench.inspect(path, **flags)["n_targets"].tolist() == [1]
    for _ in range(N_COPIES):
        (tmp_path / part).write_bytes(damaged(whole, rng))
        try:
            p300bench.inspect(path, **flags)
        except InputError as error:
            messages.append(str(error))
    assert messages
    assert [message for message in messages if str(tmp_path) not in message] == []
