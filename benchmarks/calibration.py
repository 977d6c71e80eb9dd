"""How often classical and calibrated limits flag clean rows. See docs/benchmarks/calibration.md."""

import argparse
from functools import partial

import numpy as np

from benchmarks.core import best_times, print_table
from fir_core.detector import set_limits
from fir_core.judging.limits import LIMIT_RULES
from fir_core.methods.model import MethodFit, fit_model
from fir_core.methods.table import METHODS
from fir_core.preparing.prepared import Prepared, prepare
from fir_core.preparing.scaling import SCALINGS

SIZES = "20x6 25x5 50x13 100x10 500x10 12x2000 15x1500 30x500 40x400 60x700"
TIMED_SIZES = "20x6 100x10 400x10 60x700 100x20000 2000x2000 5000x200 100000x20"
SPECTRA = ("equal", "geometric", "factors", "weak")
NEW_ROWS = 40


def clean_rows(n: int, p: int, spectrum: str, rng: np.random.Generator) -> np.ndarray:
    """Normal rows. Their strong directions are spread over all columns, so scaling keeps them."""
    noise = rng.standard_normal((n, p))
    if spectrum == "equal":
        return noise
    if spectrum == "geometric":
        variances = (0.6 if p < 50 else 0.8) ** np.arange(min(p, 60))
        noise *= 1e-3
    else:
        variances = p * np.array([3, 2, 1] if spectrum == "factors" else [4, 2, 0.5])
    axes = np.linalg.qr(rng.standard_normal((p, len(variances))))[0]
    return noise + rng.standard_normal((n, len(variances))) * np.sqrt(variances) @ axes.T


def fit(X: np.ndarray, options: argparse.Namespace) -> tuple[MethodFit, Prepared]:
    prepared = prepare(X, scaling=options.scaling)
    return fit_model(prepared, options.method), prepared


def shape(size: str) -> tuple[int, int]:
    n, p = map(int, size.split("x"))
    return n, p


def clean_rates(size: str, spectrum: str, options: argparse.Namespace) -> np.ndarray:
    """For each rule, the percentage of fitted and of new rows flagged, and of strong tables."""
    (n, p), rng, found = shape(size), np.random.default_rng(options.seed), []
    for _ in range(max(options.rows // n, 10)):
        X = clean_rows(n + NEW_ROWS, p, spectrum, rng)
        fitted, k = fit(X[:n], options), 2 if spectrum == "weak" else None
        for rule in options.rules:
            detector, own = set_limits(*fitted, k, limits=rule)
            new = detector.judge(detector.prepare(X[n:]))
            found.append([own.flagged.mean(), new.flagged.mean(), own.strong.any()])
    return 100 * np.reshape(found, (-1, len(options.rules), 3)).mean(axis=0)


def rates(options: argparse.Namespace) -> None:
    tables: list[dict[str, list[str]]] = [{} for _ in options.rules]
    for size in options.sizes or SIZES.split():
        found = np.array([clean_rates(size, spectrum, options) for spectrum in SPECTRA])
        for table, cells in zip(tables, found.swapaxes(0, 1), strict=True):
            table[size] = ["{:.1f} / {:.1f} / {:.0f}".format(*cell) for cell in cells]
    for rule, table in zip(options.rules, tables, strict=True):
        print_table([rule, *SPECTRA], table)


def masking(options: argparse.Namespace) -> None:
    """The percentage of planted outliers found, and of clean rows flagged beside them."""
    rows = {}
    cases = [(share, together) for together in (False, True) for share in (0.1, 0.2)]
    for size in options.sizes or SIZES.split():
        (n, p), rng, cells = shape(size), np.random.default_rng(options.seed), []
        for share, together in cases:
            count, found = round(share * n), []
            for _ in range(max(options.rows // n // 4, 5)):
                X = clean_rows(n, p, "factors", rng)
                # Each cell moves by three times the noise: all rows one way, or each its own.
                X[:count] += 3 * rng.choice([-1, 1], (1 if together else count, p))
                fitted = fit(X, options)
                for rule in options.rules:
                    flagged = set_limits(*fitted, 3, limits=rule)[1].flagged
                    found.append([flagged[:count].mean(), flagged[count:].mean()])
            means = 100 * np.reshape(found, (-1, len(options.rules), 2)).mean(axis=0)
            cells.append(", ".join("{:.0f} / {:.0f}".format(*pair) for pair in means))
        rows[size] = cells
    names = [f"{share:.0%} {'in a group' if together else 'apart'}" for share, together in cases]
    print_table([", ".join(options.rules), *names], rows)


def times(options: argparse.Namespace) -> None:
    """The time of `set_limits`, as a share of that of preparing and fitting."""
    rows = {}
    for size in options.sizes or TIMED_SIZES.split():
        X = clean_rows(*shape(size), "factors", np.random.default_rng(options.seed))
        fitted = fit(X, options)
        tasks = {rule: partial(set_limits, *fitted, 10, limits=rule) for rule in options.rules}
        best = best_times({"fit": partial(fit, X, options), **tasks}, 0.3)
        rows[size] = [f"{best['fit']:.2g}", *(f"{best[rule] / best['fit']:.2f}" for rule in tasks)]
    print_table(["n × p", "Fit, s", *options.rules], rows)


def main() -> None:
    parts = {"rates": rates, "masking": masking, "times": times}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--part", choices=parts, action="append", help="default: all")
    parser.add_argument("--sizes", nargs="+", metavar="NxP")
    parser.add_argument("--rules", nargs="+", choices=LIMIT_RULES, default=LIMIT_RULES)
    parser.add_argument("--method", choices=METHODS, default="fir")
    parser.add_argument("--scaling", choices=SCALINGS, default="none")
    parser.add_argument("--rows", type=int, default=4000, help="fitted rows behind each figure")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    for name in options.part or parts:
        parts[name](options)


if __name__ == "__main__":
    main()
