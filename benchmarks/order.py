"""Two copies of one network, run in both orders, should cost within a third of each other.

    python benchmarks/order.py

It runs a plain torch network, and braindecode's EEGNet if braindecode and skorch are installed.
Each order gets a new worker, in which the first copy meets the libraries cold.
"""

import importlib.util
import sys
import tempfile
from pathlib import Path

import pandas as pd
from _measure import P300BENCH, cost, repeated

LIMIT = 4 / 3
NETWORKS = {
    "torch": """
from p300bench import Detections

class Network:
    def fit(self, trials):
        import torch
        from torch import nn

        x, y = torch.tensor(trials.data).float(), torch.tensor(trials.y).float()
        self.net = nn.Sequential(
            nn.Conv1d(x.shape[1], 16, 5), nn.ELU(), nn.Flatten(), nn.LazyLinear(1), nn.Flatten(0)
        )
        self.net(x)
        optimiser = torch.optim.Adam(self.net.parameters())
        for _ in range(60):
            optimiser.zero_grad()
            nn.functional.binary_cross_entropy_with_logits(self.net(x), y).backward()
            optimiser.step()

    def detect(self, trials):
        import torch

        score = self.net(torch.tensor(trials.data).float()).detach().numpy()
        return Detections(score, score > 0)
""",
    "braindecode": """
from p300bench import Detections, Recipe

class Network:
    recipe = Recipe(rate_hz=128)

    def fit(self, trials):
        import torch
        from braindecode import EEGClassifier
        from braindecode.models import EEGNet

        _, n_channels, n_samples = trials.data.shape
        module = EEGNet(n_chans=n_channels, n_outputs=2, n_times=n_samples)
        self.net = EEGClassifier(
            module, optimizer=torch.optim.Adam, max_epochs=3, train_split=None, verbose=0
        )
        self.net.fit(trials.data.astype("float32"), trials.y.astype("int64"))

    def detect(self, trials):
        outputs = self.net.predict_proba(trials.data.astype("float32"))
        score = outputs[:, 1] - outputs[:, 0]
        return Detections(score, score > 0)
""",
}


def costs_s(source: str, order: str) -> list[float]:
    """The cost of each copy, in the order in which they ran."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for copy in order:
            (folder / f"{copy}.py").write_text(source)
        detectors = repeated("--detector", *(f"{folder / copy}.py:Network" for copy in order))
        data = ["--dataset", "sim-auditory", "--subjects", "1"]
        cost([*P300BENCH, "run", *data, *detectors, "--jobs", "1", "--out", name], folder / "cache")
        total_s = pd.read_csv(folder / "results.csv", index_col="detector")["total_s"]
    return [float(total_s[f"{copy}:Network"]) for copy in order]


def main() -> None:
    ratios = []
    for library, source in NETWORKS.items():
        if not importlib.util.find_spec(library):
            print(f"{library}: not installed")
            continue
        for order in ("ab", "ba"):
            first_s, second_s = costs_s(source, order)
            ratios.append(max(first_s, second_s) / min(first_s, second_s))
            print(
                f"{library}, {' then '.join(order)}: {first_s:.2f} s and {second_s:.2f} s, "
                f"ratio {ratios[-1]:.2f} (limit: {LIMIT:.2f})"
            )
    sys.exit(not ratios or max(ratios) > LIMIT)


if __name__ == "__main__":
    main()
