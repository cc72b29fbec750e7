"""The stated limits, which docs/api.md lists."""

DEFAULT_DIGITS = 50
MAX_DIGITS = 10_000
MAX_TERMS = 100_000
# Of a matrix.
MAX_ORDER = 5_000
MAX_TEXT_ORDER = 2_000

# Decimal exponents. Inputs are held as exact fractions, whose size grows with the exponent.
MAX_EXPONENT = 1_000_000
MAX_SCALE_EXPONENT = 10_000
MAX_INPUT_DIGITS = 50_000

# Of shapes, df and ncp. Plans hold them in doubles.
MIN_SHAPE_EXPONENT = -300
MAX_SHAPE_EXPONENT = 100

# Past x / (largest scale) = 1e1000, the exponent of a density has over 1,000 digits itself.
MAX_TAIL_EXPONENT = 1_000
# The log of a probability, for a quantile.
MAX_LOG_EXPONENT = 15

# Work is predicted from the inputs and never timed, so a refusal is the same on every machine.
MAX_SECONDS = 300
MAX_BYTES = 500_000_000
MAX_EXTRA_BITS = 20_000

MAX_SERIES_TERMS = 100_000
MAX_MOMENT_ORDER = 200
MAX_GRID_POINTS = 10_000_000

# Of files, in characters. Only tables of cases in CSV or JSON Lines are streamed.
MAX_LINE = 32_000_000
MAX_WHOLE_TEXT = 256_000_000
MAX_LIST_LINES = 2_000_000
MAX_SHEET_ROWS = 2**20
MAX_GZIP_RATIO = 250
MAX_JSON_DEPTH = 32
# A table names the file of a larger matrix, and does not repeat it on every row.
MAX_ENTRIES_IN_A_CELL = 100_000
