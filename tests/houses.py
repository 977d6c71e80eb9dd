"""An invented table of house sales, with three huge houses that were sold cheap and unfinished."""

import numpy as np
import pandas as pd

PARTIAL_SALES = (101, 202, 303)


def houses(n=600):
    random = np.random.default_rng(0)
    place = random.integers(20, size=n)
    size, age = 0.6 * random.normal(size=n) + (place - 9.5) / 8, random.normal(size=n)

    def around(middle, spread, along, noise=0.4):
        return (middle * np.exp(spread * (along + noise * random.normal(size=n)))).round()

    days = pd.to_timedelta(random.integers(1600, size=n), "D")
    table = pd.DataFrame(
        {
            "parcel": [f"P{row}" for row in range(1, n + 1)],
            "neighbourhood": [
                f"{['North', 'South', 'East', 'West'][i % 4]} {'ABCDE'[i // 4]}" for i in place
            ],
            "condition": random.choice(["Normal", "Family", "Partial"], n, p=[0.85, 0.1, 0.05]),
            "sold": (pd.Timestamp("2006-01-01") + days).strftime("%Y-%m-%d"),
            "living_area": around(1500, 0.2, size),
            "basement": around(1000, 0.2, size),
            "garage": around(470, 0.2, 0.7 * size - 0.5 * age),
            "lot": around(9000, 0.2, 0.5 * size + 0.8 * age),
            "porch": around(60, 0.4, age) * (random.random(n) < 0.6),
            "price": around(170_000, 0.25, size - 0.3 * age),
        }
    )
    odd = np.array(PARTIAL_SALES) - 1
    table.loc[odd, ["living_area", "basement"]] = [[5642, 4110], [5095, 3900], [4676, 3138]]
    table.loc[odd, ["price", "condition"]] = [[price, "Partial"] for price in (160e3, 184e3, 172e3)]
    return table
