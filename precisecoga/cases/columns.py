"""The names of the parameters, which columns, flags and callables share."""

SIZES = ("scales", "rates")
# These change the question in any family, so a family that lacks one must not ignore it.
MODIFIERS = ("ncp", "sigma", "loc")
SCALARS = ("sigma", "loc", "constant", "repair")
# One entry for each term of a sum.
LIST_COLUMNS = ("shapes", "weights", "df", "ncp", *SIZES)
# One entry for each coordinate of a normal vector.
VECTORS = ("linear", "mean")
MATRICES = ("matrix", "numerator", "denominator", "covariance", "design")
