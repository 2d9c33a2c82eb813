"""What the study's figures rest on, and when that is too little."""

from p300bench import Trials
from p300bench_detectors._shared.studies.report import Basis

MIN_SUBJECTS = 3
MIN_TRIALS = 100  # of each class, which holds a rate's binomial standard error to 0.05
RULE = (
    f"A figure is set against the paper's only if it rests on at least {MIN_SUBJECTS} subjects, "
    f"{MIN_TRIALS} targets and {MIN_TRIALS} non-targets. For a test figure, both the test set and "
    "the training set must be that large."
)


def basis_of(name: str, trials: Trials, n_subjects: int) -> Basis:
    """That of the training or the test set alone."""
    targets, others = int(trials.y.sum()), int((~trials.y).sum())
    subjects = f"{n_subjects} {name} subject" + "s" * (n_subjects != 1)
    return Basis(
        f"{subjects} with {targets} targets and {others} non-targets",
        n_subjects >= MIN_SUBJECTS and min(targets, others) >= MIN_TRIALS,
    )


def both(test: Basis, training: Basis) -> Basis:
    return Basis(f"{test.text}; {training.text}", test.enough and training.enough)
