"""The one scale on which cells are ranked, and the default length of the short list."""

import numpy as np

from fir_core.arrays import Floats
from fir_core.numerics import special

#: A cell is suspect from this deviation: its error, in units of a large yet ordinary one.
LIMIT = 1.9

#: The least deviation of a value that its column rules out.
IMPOSSIBLE = 3.0

#: Nineteen in twenty right cells have less deviation than this.
PLAUSIBLE = 1.25

_T_OF_ONE = 2.132  # a t law with 4 degrees of freedom leaves a tenth beyond ±this
_CHANCE, _FEW = 0.002, 4
_LARGEST = 1e150


def allowance(p: int) -> float:
    """How much larger the worst of p ordinary errors is than the worst of a few."""
    return special.normal_quantile(_CHANCE / max(p, _FEW)) / special.normal_quantile(_CHANCE / _FEW)


def log_p(deviation: Floats) -> Floats:
    """The logarithm of both tails of the t law with 4 degrees, in a form that cannot underflow."""
    t = _T_OF_ONE * np.minimum(deviation, _LARGEST)
    root = np.sqrt(4 + t**2)
    return 2 * np.log(4 / (root * (root + t))) + np.log1p(t / root / 2)


def log_density(errors: Floats) -> Floats:
    """Of that law, for errors in the units of deviation."""
    return np.log(0.375 * _T_OF_ONE) - 2.5 * np.log1p((_T_OF_ONE * errors) ** 2 / 4)


#: Rows whose `log_p` is below this are on the default short list.
THRESHOLD = float(log_p(np.array(LIMIT)))
