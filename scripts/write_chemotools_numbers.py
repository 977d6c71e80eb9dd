"""Write what chemotools makes of a few octane spectra, for the tests to compare with.

Run it in an environment of its own, with `pip install chemotools==0.5.0`.
"""

from pathlib import Path

import numpy as np
from chemotools.baseline import AsLs
from chemotools.derivative import SavitzkyGolay
from chemotools.scatter import MultiplicativeScatterCorrection, StandardNormalVariate
from chemotools.smooth import SavitzkyGolayFilter

ROOT = Path(__file__).parents[1]
EVERY = 13  # of the rows


def main() -> None:
    path = ROOT / "firviz" / "samples" / "data" / "octane.csv"
    spectra = np.loadtxt(path, delimiter=",", skiprows=1)[:, 1:]
    peers = {
        "snv": StandardNormalVariate(),
        "msc": MultiplicativeScatterCorrection(method="median"),
        "smooth:15:3": SavitzkyGolayFilter(15, 3, mode="interp"),
        "derivative:1:11:2": SavitzkyGolay(11, 2, 1, mode="interp"),
        "derivative:2:21:4": SavitzkyGolay(21, 4, 2, mode="interp"),
        "baseline:5": AsLs(lam=1e5, penalty=0.01),
    }
    numbers = {steps: peer.fit_transform(spectra)[::EVERY] for steps, peer in peers.items()}
    np.savez_compressed(ROOT / "tests" / "data" / "chemotools.npz", allow_pickle=False, **numbers)


if __name__ == "__main__":
    main()
