"""R packages as Python callables, through one long-lived Rscript, so that they can be hunted.

    precisecoga hunt --callable examples/r_adapters.py:davies --functions sf --whole-df --atol 1e-4

Each skips what lies outside its documented domain. R's warnings and fault codes become Python
warnings, which an audit counts as flags.
"""

import math
import subprocess
import warnings
from functools import cache

SERVER = """
input <- file("stdin", "r")
while (length(line <- readLines(input, 1))) {
  flag <- ""
  value <- tryCatch(
    withCallingHandlers(eval(str2lang(line)), warning = function(w) {
      flag <<- conditionMessage(w)
      invokeRestart("muffleWarning")
    }),
    error = function(e) { flag <<- conditionMessage(e); NULL })
  text <- if (is.null(value)) "error" else sprintf("%.17g", as.numeric(value))
  cat("\\n@", text, gsub("\\n", " ", flag), "\\n")
}
"""


@cache
def server():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    return subprocess.Popen(["Rscript", "-e", SERVER], text=True, **pipes)


def r(template, *values):
    """Numbers go over in hexadecimal, which R reads exactly."""
    lists = ([value] if isinstance(value, float) else value for value in values)
    line = template.format(*(f"c({', '.join(v.hex() for v in own)})" for own in lists))
    print(line, file=server().stdin, flush=True)
    reply = next(line for line in server().stdout if line.startswith("@ "))
    _, text, flag = reply.split(" ", 2)
    if text == "error":
        raise RuntimeError(flag.strip())
    if flag.strip():
        warnings.warn(flag.strip(), stacklevel=2)
    return text


def require(condition, reason):
    if not condition:
        raise NotImplementedError(reason)


def check_domain(function, df, x, functions=("sf",)):
    require(function in functions, f"only {' and '.join(functions)}")
    require(all(1 <= k < 2**31 and k.is_integer() for k in df), "whole df only")
    require(math.isfinite(x), "finite x only")


# This turns a fault code into a warning.
CHECKED = "{{ r <- CompQuadForm::%s; if (%s) warning('fault'); r$Qq }}"


def davies(function, weights, df, ncp, sigma, x):
    check_domain(function, df, x)
    return r(CHECKED % ("davies({}, {}, {}, {}, {})", "r$ifault"), x, weights, df, ncp, sigma)


def imhof(function, weights, df, ncp, x):
    """It reports its own error, which counts as a flag where that passes its tolerance."""
    check_domain(function, df, x)
    return r(CHECKED % ("imhof({}, {}, {}, {})", "r$abserr > 1e-6"), x, weights, df, ncp)


def farebrother(function, weights, df, ncp, x):
    check_domain(function, df, x)
    require(min(weights) > 0 and x > 0, "positive weights and x only")
    return r(CHECKED % ("farebrother({}, {}, {}, {})", "r$ifault"), x, weights, df, ncp)


def mgcv(function, weights, df, ncp, sigma, x):
    check_domain(function, df, x, ("cdf", "sf"))
    lower = "TRUE" if function == "cdf" else "FALSE"
    call = "mgcv::psum.chisq({}, {}, {}, {}, {}, lower.tail = " + lower + ")"
    return r(call, x, weights, df, ncp, sigma)


def survey(function, weights, df, x):
    """Its help page promises the saddlepoint's accuracy in the upper tail."""
    check_domain(function, df, x)
    require(x > 0 or x == 0 > min(weights), "the upper side only")
    require(max(weights) > 0, "the upper side only")
    call = "survey::pchisqsum({}, {}, {}, lower.tail = FALSE, method = 'saddlepoint')"
    return r(call, x, df, weights)


def coga(function, shapes, rates, x):
    require(function in ("pdf", "cdf"), "only pdf and cdf")
    require(0 < x * max(rates) <= 2000, "its time grows with the square of x * (largest rate)")
    return r(
        f"coga::{'dcoga' if function == 'pdf' else 'pcoga'}({{}}, {{}}, {{}})", x, shapes, rates
    )
