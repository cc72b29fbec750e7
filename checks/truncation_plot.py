"""Draw docs/truncation.png: Moschopoulos' truncation bounds beside the true error.

python -m checks.truncation_plot
"""

from pathlib import Path

from matplotlib.figure import Figure

from precisecoga import GammaSum
from precisecoga.formulas import bounds

SHAPES, SCALES, X = [20, 20, 20], [4, 3, "0.2"], 60
STOPS = range(200, 501, 20)
BOUNDS = {
    "pdf": {"Moschopoulos' bound": bounds.density_bound},
    "cdf": {"Moschopoulos' bound": bounds.cdf_bound, "mass bound": bounds.mass_bound},
}


def draw(axes, function):
    y = GammaSum(shapes=SHAPES, scales=SCALES)
    truth = y.evaluate(function, X, 60).value
    partial = [y.evaluate(function, X, 60, method="moschopoulos", terms=m).value for m in STOPS]
    for (label, bound), style in zip(BOUNDS[function].items(), ("-", "--"), strict=False):
        axes.semilogy(
            STOPS, [float(bound(SHAPES, SCALES, X, m)) for m in STOPS], style, label=label
        )
    axes.semilogy(STOPS, [float(truth - value) for value in partial], "k.", label="true error")
    axes.set(xlabel="last term m", ylabel=f"absolute error of the {function}")
    axes.legend()


if __name__ == "__main__":
    figure = Figure(figsize=(8.5, 3.6), layout="constrained")
    figure.suptitle("Shapes 20, 20, 20 and scales 4, 3, 0.2, at x = 60")
    for axes, function in zip(figure.subplots(1, 2), BOUNDS, strict=True):
        draw(axes, function)
    path = Path(__file__).parent.parent / "docs" / "truncation.png"
    figure.savefig(path, dpi=100, metadata={"Software": None})
