"""Write the sample of gene counts: `python -m scripts.write_genes_sample`."""

import numpy as np
import pandas as pd

from firviz.samples import SAMPLES

GENES, REPLICATES = 1200, 12


def experiment(seed: int = 0) -> pd.DataFrame:
    """Negative binomial counts. One library is degraded, and two tubes are exchanged."""
    rng = np.random.default_rng(seed)
    means = np.exp(rng.normal(4.5, 1.8, GENES))
    effect = np.exp(rng.normal(0, 1.2, GENES) * (rng.random(GENES) < 0.15))
    loss = np.where(rng.random(GENES) < 0.2, rng.uniform(0.1, 0.5, GENES), 1)
    columns = {}
    for condition, own in (("control", means), ("treated", means * effect)):
        for i in range(1, REPLICATES + 1):
            name = f"{condition}_{i:02}"
            expected = own * rng.uniform(0.6, 1.5) * (loss if name == "control_07" else 1)
            columns[name] = rng.poisson(expected * rng.gamma(40, 1 / 40, GENES))
    columns["control_03"], columns["treated_09"] = columns["treated_09"], columns["control_03"]
    return pd.DataFrame({"gene": [f"gene{i:04}" for i in range(1, GENES + 1)], **columns})


if __name__ == "__main__":
    experiment().to_csv(SAMPLES["genes"].path, index=False, lineterminator="\n")
