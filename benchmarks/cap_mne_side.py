"""The usual script for a full cap, which full_cap.py races: `cap_mne_side.py HEADER`."""

import sys
from pathlib import Path

import mne


def read(header: Path) -> mne.io.BaseRaw:
    return mne.io.read_raw_brainvision(header, preload=True, verbose="error")


def epochs_of(header: Path) -> mne.Epochs:
    """As the default recipe: 0.5 to 20 Hz, 0 to 0.8 s, about 40 Hz. The targets' code is 2."""
    with mne.use_log_level("error"):
        raw = read(header).filter(0.5, 20, method="iir")
        events, _ = mne.events_from_annotations(raw)
        return mne.Epochs(raw, events, tmin=0, tmax=0.799, baseline=None, decim=25, preload=True)


def main(header: Path) -> None:
    from mne.decoding import Vectorizer
    from pyriemann.estimation import XdawnCovariances
    from pyriemann.tangentspace import TangentSpace
    from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
    from sklearn.linear_model import LogisticRegression
    from sklearn.model_selection import KFold, cross_val_score
    from sklearn.pipeline import make_pipeline

    epochs = epochs_of(header)
    data, labels = epochs.get_data(units="uV"), epochs.events[:, 2] == 2
    lda = LinearDiscriminantAnalysis(solver="lsqr", shrinkage="auto")
    xdawn = XdawnCovariances(4, estimator="oas", xdawn_estimator="oas")
    for steps in ([Vectorizer(), lda], [xdawn, TangentSpace(), LogisticRegression()]):
        pipeline = make_pipeline(*steps)
        aucs = cross_val_score(
            pipeline, data, labels, cv=KFold(5), scoring="roc_auc", error_score="raise"
        )
        print(f"{aucs.mean():.3f}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
