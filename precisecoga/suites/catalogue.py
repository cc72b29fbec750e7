"""All the suites by name, and the one of renewal counts at long horizons."""

from collections.abc import Iterator

from precisecoga.renewal import Renewal
from precisecoga.suites.built import BUILT_SUITES
from precisecoga.suites.chi_squares import CHI_SQUARE_SUITES, one_term
from precisecoga.suites.forms import FORM_SUITES
from precisecoga.suites.gamma_sums import GAMMA_SUITES
from precisecoga.suites.inputs import Cells, Suite, doubles, twos
from precisecoga.suites.solutions import SOLUTION_SUITES


def _long_horizons() -> Iterator[Cells]:
    settings: list[tuple[list[float], list[float], float]] = [
        ([0.875, 0.125], [2**-7, 20], 3600),
        ([0.5, 0.5], twos(-20, 0), 10),
        ([0.25, 0.25, 0.5], twos(-40, -7, 2), 50),
        ([0.125, 0.25, 0.625], [0.625, 0.3125, 0.25], 2**30),
        ([0.125] * 8, twos(*range(-28, 1, 4)), 700),
    ]
    for weights, scales, t in settings:
        lists = {"weights": doubles(weights), "scales": doubles(scales), "t": doubles([t])}
        process = Renewal(weights=weights, scales=scales)
        counts = [
            *process.ppf(["1e-40", "0.01", "0.5"], t, 20),
            *process.isf(["1e-6", "1e-200"], t, 20),
        ]
        for function in ("pmf", "cdf", "sf", "logpmf", "mean"):
            for n in [""] if function == "mean" else dict.fromkeys(str(int(n)) for n in counts):
                yield {"regime": "long-horizon", "function": function, **lists, "n": n}


SUITES = {
    **GAMMA_SUITES,
    **CHI_SQUARE_SUITES,
    "renewal-long": Suite("renewal counts up to 3e9, with scales up to 1e12 apart", _long_horizons),
    "one-term": Suite("one noncentral chi-square or gamma variable, in both tails", one_term),
    **FORM_SUITES,
    **SOLUTION_SUITES,
    **BUILT_SUITES,
}
