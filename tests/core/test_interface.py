"""Arguments, imports, pickling, progress and threads."""

import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import fir_core
from fir_core import fit_fir, fit_pca, projection_depth, qn, simulate
from fir_core.detector import set_limits
from fir_core.methods.model import fit_model
from fir_core.methods.table import METHODS
from fir_core.numerics.threads import _blas
from fir_core.preparing.prepared import prepare
from tests.core.data import ROOT, normal, planted

BAD_ARGUMENTS = {
    "method": ["mcd", None],
    "scaling": ["unit", True],
    "alpha": [0.4, 1, "0.75", float("nan")],
    "level": [0, 1, 97.5, None],
    "n_components": [0, -1, 1.5, True],
    "h": [0, 3, 51, 30.0],
    "batch_size": [0, 2.5],
    "guard": ["yes"],
    "seed": [-1, None, 0.5],
}


@pytest.mark.parametrize(
    ("name", "value"), [(name, value) for name, values in BAD_ARGUMENTS.items() for value in values]
)
def test_a_bad_argument_is_named(name, value):
    with pytest.raises(ValueError, match=f"^{name} must"):
        fit_pca(normal(50, 3), **{name: value})


@pytest.mark.parametrize(
    ("X", "cause"),
    [
        (normal(4, 2), "at least 5 rows"),
        (np.ones((9, 2)), "no usable column"),
        (np.empty((9, 0)), "rows and columns"),
        (np.ones((9, 2, 2)), "rows and columns"),
        (None, "rows and columns"),
        ([[1, 2], [3]], "real numbers"),
        ([["a", "b"]] * 9, "real numbers"),
        (normal(9, 2) * 1j, "real numbers"),
        (pd.DataFrame({"a": range(9), "b": list("abcdefghi")}), "real numbers"),
        (normal(9, 2) * [1, np.inf], "infinity"),
        (normal(9, 2) * [1, np.nan], "X cannot be fitted: column 2 is empty"),
        (normal(9, 2) * 1e200, "robust scaling"),
    ],
)
def test_a_bad_table_gets_its_cause(X, cause):
    with pytest.raises(ValueError, match=cause):
        fit_pca(X)


@pytest.mark.parametrize(
    ("call", "name"),
    [
        (lambda: simulate(0, 2), "n"),
        (lambda: simulate(9, 1), "p"),
        (lambda: simulate(9, 2, kind="ring"), "kind"),
        (lambda: simulate(9, 2, share=10), "share"),
        (lambda: simulate(9, 2, distance=-1), "distance"),
        (lambda: qn([1.0]), "X"),
        (lambda: projection_depth([1, 2, 3, 4, 5, np.nan]), "X"),
        (lambda: fit_fir(normal(9, 1), trace="yes"), "trace"),
    ],
)
def test_other_functions_name_a_bad_argument(call, name):
    with pytest.raises(ValueError, match=f"^{name} "):
        call()


def test_any_form_of_table_gives_the_same_verdicts():
    X = (10 * planted(80, 4)).round()
    forms = [X.astype(np.float32), X.astype(int), X.tolist(), np.asfortranarray(X), pd.DataFrame(X)]
    for form in forms:
        assert_array_equal(fit_pca(form).severity, fit_pca(X).severity)
    X[5, 1] = np.nan
    for form in (pd.DataFrame(X).astype("Int64"), np.ma.masked_invalid(X)):
        assert_array_equal(fit_pca(form).severity, fit_pca(X).severity)
    assert_array_equal(fit_pca(X[:, 0]).severity, fit_pca(X[:, :1]).severity)
    assert X.flags.writeable


def test_importing_loads_nothing_heavy():
    code = "import sys, fir_core; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True, cwd=ROOT).split()
    assert not {"dash", "plotly", "sklearn", "pandas", "scipy.stats"} & set(loaded)


def test_every_public_name_is_documented():
    manual = (ROOT / "docs/python.md").read_text(encoding="utf-8")
    for name in fir_core.__all__:
        assert getattr(fir_core, name).__doc__
        assert f"`{name}" in manual


def through_read_only_buffers(value):
    buffers = []
    data = pickle.dumps(value, protocol=5, buffer_callback=buffers.append)
    return pickle.loads(data, buffers=[bytes(buffer.raw()) for buffer in buffers])


@pytest.mark.parametrize("method", METHODS)
def test_each_stage_works_on_what_comes_back_from_disk(method):
    X = planted(80, 4)
    X[0, 0] = np.nan
    prepared = through_read_only_buffers(prepare(X, scaling="robust"))
    model = through_read_only_buffers(fit_model(prepared, method, trace=True))
    result = through_read_only_buffers(set_limits(model, prepared)[1])
    assert_array_equal(result.severity, fit_pca(X, method, scaling="robust").severity)
    assert result.expected_by_chance > 0


@pytest.mark.slow
@pytest.mark.parametrize("method", [None, *METHODS])
def test_progress_rises_to_one_and_can_cancel(method):
    X = simulate(3000, 4, share=0.4, distance=2).X
    X[::3, 0] = X[1::3, 1] = np.nan

    def work(progress):
        if method is None:
            return prepare(X, scaling="robust", progress=progress)
        return fit_model(prepare(X), method, trace=True, progress=progress)

    def cancel(share):
        raise InterruptedError

    shares = []
    work(shares.append)
    assert shares[0] >= 0 and shares[-1] == 1 and np.diff(shares).min() > -1e-12
    with pytest.raises(InterruptedError):
        work(cancel)


def blas_threads():
    return [library["num_threads"] for library in _blas().info()]


def test_a_fit_holds_blas_to_one_thread():
    seen = set()
    fit_model(prepare(normal(50, 3)), "fir", progress=lambda _: seen.update(blas_threads()))
    assert seen <= {1}


def test_fits_in_threads_agree_and_leave_blas_as_it_was():
    prepared, before = prepare(planted(400, 6)), blas_threads()

    def fit(method):
        return fit_model(prepared, method).bulk.variances

    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(fit, [*METHODS] * 5))
    assert blas_threads() == before
    for method, variances in zip([*METHODS] * 5, together, strict=True):
        assert_allclose(variances, fit(method), rtol=1e-12)
