"""The functions that the checks draw from. Their order is part of each seed."""

from precisecoga.basics.functions import TABLE, Need, names_of

FUNCTIONS = names_of(Need.TAILS, Need.DENSITY)
RENEWAL_FUNCTIONS = names_of(Need.TAILS, Need.COUNTS)
SOLVES = names_of(Need.CHI_SQUARE_TERM, Need.GAMMA_TERM)
QUANTILES = tuple(name for name, function in TABLE.items() if function.is_quantile)
