"""How long a correction takes: from sending it until Findings has the refitted short list.

The table has an id, a date, a label and ten measurements, and all the rules are on. Needs Linux.
"""

import argparse
import io
import os
import tempfile
import time
from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd

from benchmarks.files import simulated_csv
from harness.serving import serving
from harness.visitor import Visitor


def table(rows: int) -> pd.DataFrame:
    frame = pd.read_csv(io.BytesIO(simulated_csv(rows, 10))).select_dtypes(float).round(3)
    random = np.random.default_rng(0)
    days = pd.Timestamp("2020-01-01") + pd.to_timedelta(random.integers(0, 1500, rows), "D")
    frame.insert(0, "id", [f"S-{i:06}" for i in range(rows)])
    frame.insert(1, "date", days.strftime("%d/%m/%Y"))
    frame.insert(2, "site", random.choice(["North", "South", "East", "West"], rows))
    return frame


def processor_seconds(process_id: int) -> float:
    fields = Path(f"/proc/{process_id}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=50_000)
    parser.add_argument("--runs", type=int, default=5)
    arguments = parser.parse_args()
    frame = table(arguments.rows)
    typed = {"A number": frame.columns[3], "A label": "site", "A date": "date"}
    print("| Correction | Median | Worst | Server's processor time |")
    print("| --- " + "| ---: " * 3 + "|")
    with tempfile.TemporaryDirectory() as folder, serving(folder) as server:
        visitor, row = Visitor(server.url), 0
        visitor.upload(frame.to_csv(index=False).encode())
        visitor.call("findings")
        for title, name in typed.items():
            times = []
            for _ in range(arguments.runs):
                row += 1
                other = frame[name][frame[name] != frame[name][row - 1]].iloc[row]
                start, used = time.perf_counter(), processor_seconds(server.process.pid)
                visitor.edit(row, corrections={name: str(other)})
                visitor.call("findings")
                used = processor_seconds(server.process.pid) - used
                times.append((time.perf_counter() - start, used))
            waits, work = zip(*times, strict=True)
            print(
                f"| {title} | {median(waits):.2f} s | {max(waits):.2f} s | {median(work):.2f} s |"
            )


if __name__ == "__main__":
    main()
