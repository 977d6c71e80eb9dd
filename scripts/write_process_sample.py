"""Write the sample of a cooled reactor: `python -m scripts.write_process_sample`."""

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from firviz.samples import SAMPLES

ROWS = 960
#: Rows, from 0.
STEP, DRIFT, STUCK, SLIP = range(482, 545), range(620, 750), range(820, 900), 440


def calm_process(n: int = ROWS, seed: int = 0) -> pd.DataFrame:
    """Eight sensors, read every three minutes, that follow three slow disturbances."""
    rng = np.random.default_rng(seed)
    load, weather, purity = lfilter([0.6], [1, -0.8], rng.normal(size=(3, n)))
    sensors = {  # its usual value, what moves it, its own noise, and its decimals
        "Feed flow": (120, 3 * load, 0.9, 1),
        "Feed temperature": (24, 0.8 * weather, 0.25, 2),
        "Reactor temperature": (86, 0.5 * load + 0.3 * weather, 0.2, 2),
        "Reactor pressure": (410, 5 * load - 2 * purity, 1.6, 1),
        "Cooling water flow": (42, 1.1 * load + 0.6 * weather, 0.35, 2),
        "Cooling water outlet": (38, 0.2 * load + 0.7 * weather, 0.22, 2),
        "Stirrer power": (7.5, 0.08 * load - 0.12 * purity, 0.045, 3),
        "Product purity": (96, 0.45 * purity - 0.15 * load, 0.13, 2),
    }
    columns = {
        name: (usual + moved + noise * rng.normal(size=n)).round(decimals)
        for name, (usual, moved, noise, decimals) in sensors.items()
    }
    times = pd.date_range("2025-03-03", periods=n, freq="3min")
    return pd.DataFrame({"time": times, **columns})


def faulty_process(seed: int = 0) -> pd.DataFrame:
    """A valve opens too far, a bearing wears, a gauge sticks, and one reading is mistyped."""
    frame = calm_process(seed=seed)
    frame.loc[STEP, "Cooling water flow"] += 7
    frame.loc[STEP[4:], "Cooling water outlet"] -= 3.5
    frame.loc[DRIFT, "Stirrer power"] += np.linspace(0, 1.1, len(DRIFT))
    frame.loc[STUCK, "Reactor pressure"] = frame.loc[STUCK[0] - 1, "Reactor pressure"]
    frame.loc[SLIP, "Feed temperature"] += 4
    return frame.round(dict.fromkeys(frame.columns[1:], 3))


if __name__ == "__main__":
    faulty_process().to_csv(SAMPLES["process"].path, index=False, lineterminator="\n")
