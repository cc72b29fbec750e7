"""Random lists and matrices through the real writers and printers of R, pandas and NumPy.

    python -m checks.saved_files [COUNT] [SEED]

Each file must be read as it was, or refused. One with a missing value must be refused.
"""

import shutil
import subprocess
import sys
import tempfile
import warnings
from collections import Counter
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import io, sparse

from precisecoga.cases import read_flags

# The share of sound files that may be refused as ambiguous.
MOST_REFUSED = 0.01
LABELS = {
    "none": None,
    "letters": lambda k: "abcdefghijklmnopqrstuvwxyz"[k],
    "genes": lambda k: f"rs{1000 + 37 * k}",
    "spaces": lambda k: f"gene {chr(65 + k)}",
    "years": lambda k: str(1990 + k),
    "terms": lambda k: f"log(x{k})" if k else "(Intercept)",
    "long": lambda k: f"a_rather_long_label_number_{k}",
}

FRAME_WRITERS = {
    "to_csv": lambda frame, path: frame.to_csv(path),
    "to_csv, tabs": lambda frame, path: frame.to_csv(path, sep="\t"),
    "to_csv, commas": lambda frame, path: frame.to_csv(path, sep=";", decimal=","),
    "to_csv, bare": lambda frame, path: frame.to_csv(path, index=False, header=False),
    "to_csv, twice": lambda frame, path: (frame.to_csv(path), pd.read_csv(path).to_csv(path)),
    "to_json": lambda frame, path: frame.to_json(path),
    "to_json, split": lambda frame, path: frame.to_json(path, orient="split"),
    "to_json, table": lambda frame, path: frame.to_json(path, orient="table"),
    "to_excel": lambda frame, path: frame.to_excel(path.open("wb"), engine="openpyxl"),
    "print": lambda frame, path: path.write_text(str(frame)),
    "to_string": lambda frame, path: path.write_text(frame.to_string()),
}
ARRAY_WRITERS = {
    "savetxt": lambda array, path: np.savetxt(path, array, header="run 7"),
    "savetxt, commas": lambda array, path: np.savetxt(path, array, "%9.4f", ","),
    "repr": lambda array, path: path.write_text(repr(array)),
    "str": lambda array, path: path.write_text(str(array)),
    "save": lambda array, path: np.save(path.open("wb"), array),
    "savez": lambda array, path: np.savez_compressed(path.open("wb"), values=array),
    "mmwrite": lambda array, path: io.mmwrite(path.open("wb"), array.reshape(len(array), -1)),
    "mmwrite, sparse": lambda array, path: io.mmwrite(
        path.open("wb"), sparse.coo_array(array.reshape(len(array), -1))
    ),
}
R_WRITERS = {
    "print": "capture.output(print(m), file = f)",
    "print, frame": "capture.output(print(as.data.frame(m)), file = f)",
    "write.csv": "write.csv(m, f)",
    "write.csv, no rows": "write.csv(m, f, row.names = FALSE)",
    "write.csv2": "write.csv2(m, f)",
    "write.table": "write.table(m, f)",
    "write.table, tabs": "write.table(m, f, sep = '\\t', quote = FALSE)",
    "write.table, bare": "write.table(m, f, row.names = FALSE, col.names = FALSE)",
    "dput": "dput(m, f)",
    "dput, frame": "dput(as.data.frame(m), f)",
}


class Saved(NamedTuple):
    path: Path
    flag: str
    values: np.ndarray
    how: str


def draw(rng):
    """Numbers that every printer shows in full."""
    flag, order = rng.choice(["weights", "covariance", "design"]), rng.choice([2, 3, 4, 7, 13, 20])
    width = {"weights": 1, "covariance": order, "design": rng.integers(1, min(order, 8))}[flag]
    values = rng.integers(-4000, 4000, (order, width)) / rng.choice([1, 8, 100])
    if flag == "covariance":
        values = np.tril(values) + np.tril(values, -1).T
    if flag == "design" and rng.random() < 0.5:
        values[:, 0] = 1 if rng.random() < 0.5 else np.arange(1, order + 1)
    if rng.random() < 0.15:
        values[rng.integers(order), rng.integers(width)] = np.nan
    kind = rng.choice(list(LABELS))
    rows, columns = (LABELS[kind] and [*map(LABELS[kind], range(n))] for n in (order, width))
    rows = None if flag == "design" and rng.random() < 0.5 else rows
    return str(flag), values, rows, columns, str(kind)


def in_r(values, rows, columns, is_list):
    def vector(items):
        return f"c({', '.join(map(repr, items))})".replace("nan", "NA") if items else "NULL"

    entries = vector(values.T.ravel().tolist())
    if is_list:
        return f"setNames({entries}, {vector(rows)})"
    return f"matrix({entries}, {len(values)}, dimnames = list({vector(rows)}, {vector(columns)}))"


def write_files(folder, count, seed):
    rng, script, files = np.random.default_rng(seed), [], []
    writers = [("pandas", n) for n in FRAME_WRITERS] + [("NumPy", n) for n in ARRAY_WRITERS]
    writers += [("R", name) for name in R_WRITERS if shutil.which("Rscript")]
    for index in range(count):
        (flag, values, rows, columns, kind), path = draw(rng), folder / str(index)
        (source, name), width = writers[index % len(writers)], int(rng.choice([30, 60, 80, 200]))
        is_list = flag == "weights"
        if source == "R":
            given = in_r(values, rows, columns, is_list)
            script.append(
                f"options(width = {width}); f <- '{path}'; m <- {given}; {R_WRITERS[name]}"
            )
        elif source == "NumPy":
            with np.printoptions(linewidth=width):
                ARRAY_WRITERS[name](values[:, 0] if is_list else values, path)
        else:
            frame = pd.DataFrame(values, rows, columns)
            with pd.option_context("display.width", width, "display.max_columns", None):
                FRAME_WRITERS[name](frame.iloc[:, 0] if is_list else frame, path)
        files.append(Saved(path, flag, values, f"{source}: {name}; {kind}"))
    if script:
        subprocess.run(["Rscript", "-"], input="\n".join(script), text=True, check=True)
    return files


def verdict(saved):
    order, is_missing = len(saved.values), np.isnan(saved.values).any()
    flags = {"matrix": ";".join([" ".join("1" * order)] * order)} if saved.flag == "design" else {}
    try:
        with warnings.catch_warnings(action="ignore"):
            lists = read_flags(flags | {saved.flag: f"@{saved.path}"}, None, None)
        rows = ";".join(lists[saved.flag]).split(";")
        found = [[float(Fraction(text)) for text in row.split()] for row in rows]
    except ValueError:
        return "refused, rightly" if is_missing else "refused"
    return "read" if found == saved.values.tolist() else "MISREAD"


if __name__ == "__main__":
    count, seed = [*map(int, sys.argv[1:]), *(3000, 0)[len(sys.argv) - 1 :]]
    with tempfile.TemporaryDirectory() as folder:
        verdicts = [(verdict(one), one) for one in write_files(Path(folder), count, seed)]
    faults = Counter((v, one.flag, one.how) for v, one in verdicts if v in ("MISREAD", "refused"))
    for fault, times in sorted(faults.items()):
        print(times, *fault)
    print(counts := Counter(found for found, _ in verdicts))
    sys.exit(bool(counts["MISREAD"]) or counts["refused"] > MOST_REFUSED * count)
