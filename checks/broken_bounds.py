"""Break each bound and condition of the proofs in turn, in a copy, and see that a test fails.

python -m checks.broken_bounds [WORD]    # only those whose file or text holds the word

The unbroken tests must pass first. A break counts as caught only if a test then fails.
"""

import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from xml.etree import ElementTree

ROOT = Path(__file__).parent.parent
TESTS = {
    "../balls/derivatives.py": ["tests/balls/test_derivatives.py"],
    "../balls/probes.py": ["tests/balls/test_probes.py"],
    "../balls/polydisc.py": ["tests/balls/test_parameters.py"],
    "../balls/gamma_sums.py": ["tests/balls/test_parameters.py"],
    "../balls/quadrature.py": ["tests/balls/test_expectations.py"],
    "../balls/expectations.py": ["tests/balls/test_expectations.py"],
    "inversion": ["tests/certified/inversion", "tests/certified/matrices/test_basis.py"],
    "matrices/slices.py": ["tests/certified/matrices/test_slices.py"],
    "matrices/square.py": ["tests/certified/matrices/test_square.py"],
    "matrices/spot_check.py": ["tests/certified/matrices/test_spot_check.py"],
    "matrices/basis/pencil.py": ["tests/certified/matrices/test_pencil.py"],
    "matrices/least_eigenvalue.py": ["tests/certified/matrices/test_definiteness.py"],
    "matrices/exact/roots.py": ["tests/certified/matrices/test_balls.py"],
    "matrices": ["tests/certified/matrices", "tests/test_quadratic_form.py"],
    "gamma": ["tests/certified/gamma/test_bounds.py", "tests/certified/gamma/test_enclosures.py"],
    "losses.py": ["tests/certified/test_losses.py", "tests/certified/test_ties.py"],
    "renewal/barnabani.py": ["tests/certified/renewal/test_enclosures.py"],
    "renewal/gamma_mean.py": ["tests/test_gamma_renewal.py"],
    "renewal/delayed.py": ["tests/test_gamma_renewal.py"],
    "renewal/transient.py": ["tests/certified/renewal/test_transient.py"],
    "settle.py": ["tests/certified/test_ties.py"],
    "renewal": ["tests/certified/renewal", "tests/certified/inversion/test_polygon.py"],
    "chi_square": ["tests/certified/chi_square/test_extremes.py"],
}

# For each file of precisecoga/certified: some text, and what breaks it.
BREAKS = {
    "../balls/derivatives.py": [
        ("of_the_step + of_the_offset", "of_the_offset"),
        ("of_the_step + of_the_offset", "of_the_step"),
        ("if not 2 * offset < radius:", "if False:"),
    ],
    "../balls/probes.py": [
        ("not self.numbers.real > LEAST_ARGUMENTS[name]", "False"),
        ("if self.numbers.real > 0:", "if True:"),
        ("else self.factor * _UP_TO_1", "else self.factor"),
        ("growth(self.factor.log()) + of_t", "growth(self.factor.log())"),
        ("values.union(limit) if is_reached", "values if is_reached"),
        ("2 * self.power)", "self.power)"),
        ("growth(factor * _UP_TO_1, highest)", "growth(factor * _UP_TO_1)"),
    ],
    "../balls/polydisc.py": [
        ("of_shapes.max(of_ratios)", "of_ratios"),
        ("(of_rates + (1 + of_rates)", "((1 + of_rates)"),
        ("abs(of_x - 1).upper())", "0)"),
        ("not reach < 1 or", ""),
        ("logarithm += least * (", "logarithm += 0 * ("),
        ("logarithm += (excess * (log_ratio + log_of_box) -", "logarithm += (-"),
        ("logarithm += (2 * r * (", "logarithm += (0 * ("),
    ],
    "../balls/gamma_sums.py": [("at_the_end(arb.upper)", "at_the_end(arb.mid)")],
    "../balls/quadrature.py": [
        ("(7 * (1 + arb(2).sqrt())", "(0 * (1 + arb(2).sqrt())"),
        ("if count else 2)", "if count else 0)"),
        ("error += 3 * bound", "error += 0 * bound"),
        ("(width * width / 8).min(width)", "0"),
        (" - half.cos().log()", ""),
    ],
    "../balls/expectations.py": [
        ("plus_or_minus(limit.rad() * bound)", "0"),
        ("not 3 * limit.rad() < as_arb(span.half)", "False"),
        ("value + total([end.value for end in ends])", "value"),
        ("if not power < rho:", "if False:"),
        ("most * logarithm.exp() / (rho - power)", "most * logarithm.exp() / rho"),
        ("(moment.upper().exp() * tail.upper()).sqrt()", "tail.upper()"),
    ],
    "gamma/series.py": [
        ("(1 + plus_or_minus(remainder))", "arb(1)"),
        ("term * ratio / (1 - ratio) / seen", "term * ratio / seen"),
        ("largest.max((largest * k + drift) / (k + 1))", "largest"),
        ("largest.max((largest * k + drift) / (k + 1))", "(largest * k + drift) / (k + 1)"),
        ("order + 1, arb(1), drift + 1", "order + 1, largest, drift"),
        ("if ratio < 1:", "if True:"),
    ],
    "gamma/hyperbola.py": [
        ("discretization + cut_ends", "cut_ends"),
        ("discretization + cut_ends", "discretization"),
        ("abs(f) * (spread * abs(w.real)).exp()", "abs(f)"),
        ("is_clear = factors.distances[0] + left > 0", "is_clear = True"),
        ("is_clear and pole < left", "is_clear"),
        ("is_clear and pole > right", "is_clear"),
        ("slack - plan.order / (left - pole)", "slack"),
        ("(is_clear and slack > 0)", "is_clear"),
    ],
    "gamma/barnabani.py": [
        ("(partial + plus_or_minus(remainder))", "partial"),
        ("kernel / (1 - z / order)", "kernel"),
        ("if z < order and not", "if not"),
    ],
    "renewal/series.py": [
        (" + plus_or_minus(ceiling * mass / (1 - ticks / (last + 1)))", ""),
        ("ceiling * mass / (1 - ticks / (last + 1))", "ceiling * mass"),
        ("length), arb(last + 1)", "length), arb(1)"),
        ("if not ticks < last + 1:", "if False:"),
        ("not all(room > 0 for room in rooms) or ", ""),
        (' or (function == "sf" and not tilt < 1)', ""),
        ("arb(1) if tilt <= 1 else (n + 1) * v**n * total(shares)", "arb(1)"),
    ],
    "renewal/barnabani.py": [
        (" + plus_or_minus(rest)", ""),
        ("plus_or_minus(steps[-1] * ratio / (1 - ratio))", "arb(0)"),
    ],
    "losses.py": [
        (" - excess.union(arb(0))", ""),
        ("v + loss / rational(1 - p) - excess.union(arb(0))", "v + loss / rational(1 - p)"),
        ("Beside(gap, 1)", "Beside(gap, -1)"),
        ("Beside(self.last, -1)", "Beside(self.last, 1)"),
    ],
    "renewal/gamma_mean.py": [
        (" + total(rests)", ""),
        ("size * (most if kind is Kind.UPPER else n)", "size / 1000"),
        ("front * rational(length) / (arb.pi() * least)", "front / 1000"),
        ("log_size(first, g, Fraction(0)) - rational(g * t)", "arb(-2 * rational(g * t))"),
    ],
    "renewal/delayed.py": [
        (" + plus_or_minus(ray_bound(intervals, t, crossing, g))", ""),
        (" * rational(length) / least_gap(intervals.holding, g)", " / 99"),
    ],
    "renewal/transient.py": [
        (" if sign_of(poles + least) == sign_of(poles + most) else 0", ""),
        ("(-2 - rational(shape) * z.log()).exp() / 8", "1"),
        ("front / (4 * half_sine**2)", "front / 1000"),
    ],
    "settle.py": [("exact_fraction(distance), digits)", "0, digits)")],
    "renewal/mean.py": [
        ("low.union(high) if is_proven else arb.nan()", "low.union(high)"),
        ("low.union(high) if is_proven", "low if is_proven"),
        ("rational(excess) * arb(rational(-t / mixture.scales[-1])).exp()", "arb(0)"),
    ],
    "renewal/contour.py": [
        (" if is_in_strip else arb.nan()", ""),
        ("linear=abs(slope) + reach", "linear=reach"),
        ("bend=m * curved / size + reach**2 / 2", "bend=reach**2 / 2"),
        ("sharp_bend=m * (steep / size) ** 2 / 2", "sharp_bend=arb(0)"),
        ("return size * (self._power + 2) /", "return 0 * (self._power + 2) /"),
    ],
    "inversion/doubles.py": [
        ("float(log_terms) * SUM_ERROR", "0"),
        ("float(slope_terms) * SUM_ERROR", "0"),
        ("arb(float(value), float(value) * SUM_ERROR)", "arb(float(value))"),
        (", sizes * SUM_ERROR)", ")"),
        ("a.dot(np.abs(logs) + 1)", "a.dot(np.abs(logs))"),
        ("log_terms + parts.sum()", "log_terms"),
        ("slope_terms + parts.dot(size)", "slope_terms"),
        ("bend + parts.dot(size * size)", "bend"),
        ("< _LEAST_BITS:", "< -99:"),
        (" and point.imag >= _FLATTEST * abs(point)", ""),
        ("(is_clear and w.rel_accuracy_bits() >= _LEAST_BITS)", "is_clear"),
        ("(sizes < _SMALLEST) | (sizes > _LARGEST)", "sizes < 0"),
        ("0j if is_short_of_all else None", "0j"),
    ],
    "inversion/factors.py": [
        ("bend += a * size * size / 2", "pass"),
        ("bend += abs(part) * size", "pass"),
        ("log_size += part.real", "pass"),
        ("(-part.real).max(arb(0))", "arb(0)"),
    ],
    "inversion/integrand.py": [
        ("if not room > 0:", "if False:"),
        ("self.sharp_bend / room) / room", "self.sharp_bend / room)"),
        ("self.sharp_bend / room", "self.sharp_bend"),
        ("(self.linear + curved)", "curved"),
    ],
    "inversion/log_product.py": [
        ("plus_or_minus(remainder)", "arb(0)"),
        ("abs(power) / (1 - abs(ratio))", "abs(power)"),
        ("if not y.abs_upper() <= 1", "if False"),
        ("if not abs(ratio) < 1:", "if False:"),
    ],
    "inversion/polygon.py": [
        ("error += _rule_error(step, abs(half)) * around", "pass"),
        ("abs(half)) * around", "abs(half))"),
        ("scale = half * along", "scale = half"),
        ("error += integrand.rest_bound(ends[-1], path.last)", "pass"),
        ("starts == [acb(0), *ends[:-1]] and ", ""),
        (" and all(end.imag > 0 for end in ends)", ""),
        (" and step.nodes % 2 == 0", ""),
    ],
    "inversion/shared_shape.py": [(" + half_turn * turn", "")],
    "inversion/window.py": [
        (" + plus_or_minus(self.error)", ""),
        ("quadrature.error + remainder", "remainder"),
        ("quadrature.error + remainder", "quadrature.error"),
        ("if abs(u) <= 1:", "if True:"),
        (" / (1 - reach / (count + 1))", ""),
        ("if not all(reach < count + 1 for _, reach in parts):", "if False:"),
        ("max(map(acb.abs_upper, steps[block]))", "min(map(acb.abs_upper, steps[block]))"),
    ],
    "chi_square/terms.py": [
        ("least.union(1 + others)", "least"),
        ("least.union(1 + others)", "(1 + others).union(arb(1))"),
        ("(shape * least).union(shape + others)", "(shape * least).union(shape)"),
        (" + (halves**2 * largest).union(arb(0))", ""),
    ],
    "matrices/algebra.py": [("if least == matrix.nrows() or ", "if True or ")],
    "matrices/basis/products.py": [
        ("self.coupling + abs(weight) * self.defect", "self.coupling"),
        ("self.coupling + abs(weight) * self.defect", "abs(weight) * self.defect"),
        (") / (1 - self.defect)", ")"),
        ("self.coupling + radii", "self.coupling"),
        ("coupling += self._slope.rest * abs(shift)", "pass"),
        ("coupling / least, self.gram.rest / least", "coupling, self.gram.rest / least"),
        ("coupling / least, self.gram.rest / least", "coupling / least, self.gram.rest"),
        (" * (1 if row == start else 2)", ""),
        ("plain / (1 - self.coupling / least)", "plain"),
        ("(squares and least > self.coupling)", "squares"),
    ],
    "matrices/definiteness.py": [
        ("2 * entry >= row_sum", "entry >= 0"),
        ("if unsure == nullity:", "if nullity:"),
        ("min(Definiteness(Square(inner)).sign(), ", "min(1, "),
        ("(found.multiple > 0) - (found.multiple < 0)", "1"),
    ],
    "matrices/least_eigenvalue.py": [
        ("_norm(left) + rounding", "rounding"),
        ("_norm(left) + rounding", "_norm(left)"),
        ("(lifted - 1.01 * rounding).lower()", "lifted.lower()"),
        (" + plus_or_minus(2 * matrix.error)", ""),
        ("inner.union(inner - residual**2 / others)", "inner"),
        (" / (1 + plus_or_minus(defect))", ""),
        ("(others > 0 and defect < 0.5)", "defect < 0.5"),
    ],
    "matrices/low_rank.py": [(" if is_spanned else None", "")],
    "matrices/basis/pencil.py": [
        ("found.widened(columns.error)", "found"),
        ("near.widened(radius)", "near"),
    ],
    "matrices/slices.py": [
        ("BITS, LONGEST_SUM = 21, 2**13", "BITS, LONGEST_SUM = 22, 2**13"),
        (" * (1 + _NORM_ERROR)", ""),
        ("underflow + left * int(rest.any())", "underflow"),
        (" * (shift < 0)", " * 0"),
        ("self.error + dropped", "self.error"),
        ("self.error + other.error", "self.error"),
        ("self.norm * abs(factor - near.fmpq()) + ", ""),
        (" + self.error * abs(near)", ""),
        ("dropped + carried_over", "dropped"),
        ("dropped + carried_over", "carried_over"),
        (" + self.norm * other.error", ""),
        ("self.error * other.norm + ", ""),
        ("arb((value, exponent)) + radius", "arb((value, exponent))"),
        ('raise CannotAnswer("this NumPy', '("this NumPy'),
    ],
    "matrices/spot_check.py": [("if not found.overlaps(expected):", "if False:")],
    "matrices/square.py": [
        (".widened(underflow)", ""),
        (" * int(not is_exact)", " * 0"),
        ("[rounded, lost] if lost.any() else [rounded]", "[rounded]"),
    ],
    "matrices/basis/large.py": [
        ("bound if is_regular else None", "bound"),
        ("bound if has_weight or self._matrix.is_zero else None", "bound"),
        ("if not (is_central or is_homogeneous):", "if False:"),
    ],
    "matrices/basis/near_form.py": [("if smaller < level.ball() < larger:", "if True:")],
    "matrices/basis/near_terms.py": [
        ("2 * size * self.trace / clearance + ", ""),
        (" + share * share / (2 * (1 - share))", ""),
        ("determinant + gram + exponent", "determinant + exponent"),
        ("self.linear * share / (1 - share) + ", ""),
        (" + self.linear_error", ""),
        ("if not (clearance > 0 and share < 1):", "if False:"),
        ("errors.append(abs(weight))", "pass"),
        ("errors.append(abs(weight - 1 / (2 * rate)))", "pass"),
        ("diagonal.coupling + trace", "diagonal.coupling"),
        ("clearance * (1 - radius * closeness)", "clearance"),
        ("abs(s) + radius", "abs(s)"),
        ("for k in {0, left} - {len(rates)}:", "for k in ():"),
        ("survey.log_size + factor", "survey.log_size"),
        ("if self._is_central and not x.contains(0):", "if not x.contains(0):"),
        ("factor += self._misfit.recovery(vertex + self.crossing)", "pass"),
        ("self.linear / (1 - self.diagonal.defect) * largest", "self.linear * largest"),
        ("abs(s.real) * weight.upper() >= 0", "abs(s.real) * weight.mid() >= 0"),
        ("least = weight.lower()", "least = weight.upper()"),
        ("(self.sizes[1], self.sizes[0])", "self.sizes"),
        ("self._misfit.diagonal.true_weight(1 / (2 * arb(rate)))", "1 / (2 * arb(rate))"),
        ("if not (is_inside or self._is_two_sided):", "if False:"),
    ],
    "matrices/exact/roots.py": [
        ("arb(self.low).union(arb(self.high))", "arb(self.low)"),
        ("max(heights) - heights[-1] + 2", "max(heights) - heights[-1] - 2"),
        ("max(heights) - heights[0] + 2", "max(heights) - heights[0] - 2"),
        ("len(changes) == from_low - from_high", "changes"),
        ("(arb(x))).contains(0)", "(arb(x))).is_nan()"),
        (" and not self.polynomial.sign(candidate)", ""),
    ],
    "matrices/exact/spectrum.py": [
        ("if not tied:", "if True:"),
        ("found.sort(key=lambda eigenvalue: eigenvalue.root.low)", "return found"),
        ("ball\n            self._spare_bits", "ball.mid()\n            self._spare_bits"),
        ("[1 / (2 * weights[k]) for", "[(1 / (2 * weights[k])).mid() for"),
        ("[ncps[k] / 2 if", "[(ncps[k] / 2).mid() if"),
        ("return top(mirror) * bottom == -top * bottom(mirror)", "return True"),
        ("if chi(mirror) not in (chi, -chi):", "if False:"),
        (" and not root.polynomial.sign(zero)", ""),
    ],
    "matrices/ratio/quantile.py": [
        ("arb(self._low).union(arb(self._high))", "arb(self._low)"),
        ("if tail > level or tail < level:", "if tail.mid() != level.mid():"),
    ],
    "matrices/ratio/law.py": [
        ("not is_semidefinite(Square(-side * inner))", "False"),
        ("algebra.beside(inner, across).rank() > inner.rank()", "False"),
        ("value if top == bottom * value else None", "value"),
        ("abs(entry) - row_sum for", "abs(entry) for"),
    ],
}  # fmt: skip


PASSED, FAILED = "passed", "failed"
_MOST_SECONDS = 600


def tests_of(name):
    return tuple(TESTS.get(name) or TESTS[name.partition("/")[0]])


def outcome(tests, name=None, text="", broken=""):
    """PASSED, FAILED, or else what kept the tests from giving a verdict."""
    with tempfile.TemporaryDirectory() as folder:
        for part in ("precisecoga", "tests", "checks", "reference_tables"):
            shutil.copytree(ROOT / part, Path(folder) / part)
        if name:
            path = Path(folder) / "precisecoga" / "certified" / name
            if text not in (source := path.read_text()):
                return "that text is not in the file"
            path.write_text(source.replace(text, broken, 1))
        report = Path(folder) / "report.xml"
        options = ["-xq", "-k", "not sweep and not listed_break", f"--junitxml={report}"]
        command = [sys.executable, "-m", "pytest", *options, *tests]
        try:
            done = subprocess.run(command, cwd=folder, capture_output=True, timeout=_MOST_SECONDS)
        except subprocess.TimeoutExpired:
            return f"the tests did not end within {_MOST_SECONDS} s"
        return verdict_of(done.returncode, report)


def verdict_of(status, report):
    """Python also ends with the status 1 if it has no pytest, so the report must agree."""
    if report.exists():
        counts = ElementTree.parse(report).find("testsuite").attrib
        ran = int(counts["tests"]) - int(counts["skipped"])
        if status == 0 and ran:
            return PASSED
        if status == 1 and int(counts["failures"]):
            return FAILED
    return f"pytest ended with the status {status}, and no test failed"


def main(words):
    every = [(name, *pair) for name, pairs in BREAKS.items() for pair in pairs]
    chosen = [one for one in every if any(word in " ".join(one) for word in words or [""])]
    if not chosen:
        sys.exit("no break holds such a word")
    groups, missed = sorted({tests_of(name) for name, *_ in chosen}), 0
    with ThreadPoolExecutor(2) as pool:
        for tests, found in zip(groups, pool.map(outcome, groups), strict=True):
            if found != PASSED:
                sys.exit(f"without any break, {' '.join(tests)} must pass: {found}")
        outcomes = pool.map(lambda one: outcome(tests_of(one[0]), *one), chosen)
        for one, found in zip(chosen, outcomes, strict=True):
            if found != FAILED:
                print("survives" if found == PASSED else found, *one, sep="  |  ", flush=True)
                missed += 1
    print(f"{len(chosen)} breaks, {missed} of which fail no test")
    sys.exit(bool(missed))


if __name__ == "__main__":
    main(sys.argv[1:])
