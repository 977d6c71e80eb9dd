"""Agreement with R, and with the outliers known in published data sets."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from fir_core import fit_detmcd, fit_pca, qn, simulate
from fir_core.methods.table import METHODS
from tests.core.data import R_RESULTS, data_set

CARS = "Displacement BHP Torque Acceleration TopSpeed MPG Weight Length Width Height"
TABLES = {
    "octane": lambda: data_set("octane").iloc[:, 1:],
    "topgear": lambda: data_set("topgear")[CARS.split()].dropna(),
}
# Known rows (from 1), scaling, k, and for each method: known rows found, other rows flagged.
KNOWN = {
    "octane": ([25, 26, 36, 37, 38, 39], "none", 2, [(1, 0), (6, 1), (6, 0), (6, 2)]),
    "banknotes": ([13, 23, 61, 71, 80, 87], "none", 2, [(4, 5), (6, 12), (6, 12), (6, 12)]),
    "topgear": ([40, 46, 53, 117, 161, 219], "robust", 2, [(6, 11), (6, 53), (6, 54), (6, 53)]),
    "philips": (range(491, 566), "standard", 3, [(4, 33), (75, 29), (75, 26), (75, 27)]),
    "hbk": (range(1, 15), "none", 2, [(2, 0), (14, 0), (14, 0), (14, 0)]),
}


@pytest.mark.parametrize("name", R_RESULTS)
def test_qn_agrees_with_r(name):
    gaps = qn(data_set(name)) / 2.21914
    theirs = np.array(R_RESULTS[name]["qn"]) / 2.21914
    # R gives many of its gaps in single precision: 0.1 comes back as 0.100000001490.
    errors = np.minimum(abs(gaps / theirs - 1), abs(gaps.astype(np.float32) / theirs - 1))
    assert errors.max() < 1e-9


@pytest.mark.parametrize("name", R_RESULTS)
def test_detmcd_gives_rs_subset(name):
    for theirs in R_RESULTS[name]["detmcd"]:
        ours = fit_detmcd(data_set(name), h=theirs["h"])
        assert_array_equal(ours.subset, theirs["subset"])
        assert np.linalg.slogdet(ours.raw_covariance)[1] == pytest.approx(theirs["log_det"])


@pytest.mark.parametrize(
    ("n", "p", "kind", "h", "log_det"),
    [(300, 20, "cluster", 230, -50.0701), (2000, 10, "radial", 1502, -22.6904)],
    ids=["Qn less its bias", "tau scale"],
)
def test_detmcd_reaches_rs_determinant_on_simulated_tables(n, p, kind, h, log_det):
    ours = fit_detmcd(simulate(n, p, kind=kind, seed=1).X, h=h)
    assert np.linalg.slogdet(ours.raw_covariance)[1] == pytest.approx(log_det, abs=5e-5)


@pytest.mark.parametrize("name", R_RESULTS)
def test_classical_pca_agrees_with_rrcov(name):
    theirs = R_RESULTS[name]["cpca"]
    ours = fit_pca(data_set(name), "cpca", n_components=theirs["n_components"], limits="classical")
    for field, value in theirs.items():
        assert_allclose(getattr(ours, field), value, rtol=1e-9, err_msg=field)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", KNOWN)
def test_known_outliers(name, method):
    rows, scaling, k, counts = KNOWN[name]
    X = TABLES[name]() if name in TABLES else data_set(name)
    flagged = fit_pca(
        X, method, scaling=scaling, n_components=k, alpha=0.75, limits="classical"
    ).flagged
    found, others = counts[list(METHODS).index(method)]
    assert flagged[np.array(rows) - 1].sum() == found
    assert abs(flagged.sum() - found - others) <= (3 if method in ("fdb", "fir") else 0)
