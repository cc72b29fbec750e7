"""Files as people save them."""

import csv
import gzip
import json

import numpy as np
import pandas as pd
import pytest

from precisecoga import GammaSum
from tests.support import cli, mp, parse, rounded

CLEAN = "function,shapes,scales,x\nsf,1 1,0.5 1,1.5\nsf,1,2.5,0.001\n"
EXPECTED = [rounded(2 * mp.exp(-1.5) - mp.exp(-3)), rounded(mp.exp(-mp.one / 2500))]
SEMICOLONS = "function;shapes;scales;x\nsf;1 1;0,5 1;1,5\nsf;1;2,5;0,001\n"

RECORDS = [
    {"function": "sf", "shapes": [1, 1], "scales": [0.5, 1], "x": 1.5},
    {"function": "sf", "shapes": 1, "scales": "2.5", "x": 0.001},
]
FRAME = pd.DataFrame(RECORDS)
WRITE_TABLE = (
    '"function" "shapes" "scales" "x"\n"1" "sf" "1 1" "0.5 1" 1.5\n"2" "sf" "1" "2.5" 0.001\n'
)

SAVED = {
    "read.csv twice": '"","X.1","X","function.","shapes","scales","x"\n'
    '"1",1,1,"sf","1 1","0.5 1",1.5\n"2",2,2,"sf","1","2.5",0.001\n',
    "write.table": WRITE_TABLE,
    "write.table with tabs": CLEAN.replace(",", "\t").replace("\nsf", "\n7\tsf"),
    "write.table without row names": WRITE_TABLE.replace('\n"1" ', "\n").replace('\n"2" ', "\n"),
    "a title with our words": "The weights at each x\n" + WRITE_TABLE,
    "numpy scalars": 'function,shapes,scales,x\nsf,"[np.int64(1), np.int64(1)]",'
    '"[np.float64(0.5), np.float32(1.0)]",np.float64(1.5)\nsf,1,array([2.5]),0.001\n',
    "json": json.dumps(RECORDS, indent=1),
    "json under a key": json.dumps({"cases": RECORDS}),
    "json lines": "\n".join(map(json.dumps, RECORDS)),
    "json columns": json.dumps(FRAME.to_dict("list")),
    **{
        f"pandas json {how}": FRAME.to_json(orient=how)
        for how in ("columns", "split", "index", "table")
    },
    "pasted": f"```csv\n{CLEAN}```\n",
    "json with a comment": "// cases\n" + json.dumps(RECORDS),
    "gzip": gzip.compress(CLEAN.encode()),
    "gzipped json": gzip.compress(json.dumps(RECORDS).encode("utf-16")),
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "decimal commas": SEMICOLONS,
    "tabs and decimal commas": SEMICOLONS.replace(";", "\t"),
    "sep line": "sep=;\n" + SEMICOLONS,
    "write.csv": '"","function","shapes","scales","x"\n"1","sf","1 1","0.5 1",1.5\n'
    '"2","sf","1","2.5",0.001\n',
    "write.csv2": '"";"function";"shapes";"scales";"x"\n"1";"sf";"1 1";"0.5 1";1,5\n'
    '"2";"sf";"1";"2.5";0,001\n',
    "pandas": ',function,shapes,scales,x\n0,sf,"[1, 1]","[0.5, 1]",1.5\n1,sf,[1],[2.5],1e-03\n',
    "numpy lists": "function,shapes,scales,x\nsf,[1. 1.],[0.5 1. ],1.5\nsf,1,2.5,.001\n",
    "r lists": 'function,shapes,scales,x\nsf,"c(1L, 1L)","c(0.5,1)",1.5\nsf,1,c(2.5),1E-3\n',
    "headers": " Function , SHAPE,Scale , X\nSF, 1  1 ,0.5 1, 1.5\nsf,1,2.5,1D-3\n",
    "title": "My cases, by shape\n# x in s\n\n" + CLEAN.replace("5\nsf", "5\n,,,\n\n# next\nsf"),
    "commented header": "# " + CLEAN,
    "numbered": "function,shape1,shape2,rate2,rate1,x\nsf,1,1,1,2,1.5\nsf,1,NA,,0.4,0.001\n",
    "hex and fractions": "function,shapes,scales,x\nsf,1,0x1p-1 1,0x1.8p0\nsf,1,5/2,1/1000\n",
    "trailing commas": CLEAN.replace("\n", ",\n"),
    "chi-squares": "function,weights,df,x\nsf,0.25 0.5,2,1.5\nsf,1.25,2,0.001\n",
    "scales or rates": "function,shapes,scales,rates,x\nsf,1,0.5 1,,1.5\nsf,1,,0.4,0.001\n",
}


def table(content, *flags):
    return cli("table", "--cases", "-", *flags, stdin=content)


@pytest.mark.parametrize("name", SAVED)
def test_same_values_as_a_clean_file(name):
    done = table(SAVED[name])
    assert done.exit_code == 0, done.stderr
    assert [rounded(row["value"]) for row in parse(done.stdout)] == EXPECTED


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN + 'sf,"1,5",2,3', "line 4, column 2 (shapes): '1,5' could be one number or two"),
        (CLEAN + 'sf,1,2,"1,500"', "line 4, column 4 (x)"),
        (CLEAN + 'sf,1,"1,234.5",3', "grouped thousands"),
        (CLEAN + 'sf,1,"[0,5 1,5]",3', "may or may not separate"),
        (CLEAN + 'sf,1,"0,5, 1,5",3', "decimal commas"),
        (CLEAN + "sf,1,5,2,3", "line 4, column 5"),
        ("function,shapes,scales,x,label\nsf,1,2,3,a\nsf,1,5,2,3,", "line 3, column 6"),
        (CLEAN.replace(",", ";") + "sf;1,5;2;3", "could be one number or two"),
        (SEMICOLONS + "sf;1;2;1.500", "could group thousands"),
        (CLEAN + "sf,-1,2,3", "line 4: shapes[0]"),
        (CLEAN + "sf,1,2", "line 4: x is empty"),
        (CLEAN + "#N/A,1,2,3", "line 4: unknown function"),
        ('function,shapes,scales,x,label\nsf,1,2,3,"a\nsf,1,2,3,b\n', "line 2, column 5"),
        ("function,shape1,shape2,rate1,rate2,x\nsf,1,,1,2,3", "column 5 (rates)"),
        ("function,shape1,shape2,rate1,x\nsf,1,1,2,3", "this term has no rates"),
        ("function,shapes,scales,rates,x\nsf,1,2,2,3", "not both"),
        ("function,shapes,scales,x,X\n", "a second column for x"),
        ("function,shapes,x\nsf,1,2", "line 1 has only"),
        ("shapes,scales,x\n1,2,3", "--functions"),
        ("", "no header"),
        (CLEAN + ",,,1.501", "line 4: the function cell is empty; if this is a row of totals"),
        (CLEAN + "Total,3,4,1.501", "line 4: this is a row of totals"),
        (CLEAN.replace("x\n", "x\n,-,[s],[s]\n"), "line 2: this row holds units"),
        ('function,weights,x\nsf,"[[2, 1], [1, 2]]",1', "eigenvalues"),
        ("function,weights,x\nsf,[1 2 ... 9],1", "entries left out"),
        ("function,weights,scales,x\nsf,1,2,1", "line 1 has only"),
        ("shapes,scales,x,function\n1,2,1,5,sf\n2,2,2,5,sf", "line 2, column 5"),
        (json.dumps(RECORDS)[:-9], "line 1: not JSON"),
        (json.dumps([*RECORDS, RECORDS[0] | {"x": None}]), "record 3: x is empty"),
        ('[{"function": "sf", "weights": 1, "x": 1, "x": 2}]', "one key twice"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-9], "damaged gzip"),
        (b"PK\x03\x04", "Excel"),
    ],
)
def test_doubt_is_refused_with_its_place(content, message):
    done = table(content)
    assert (done.exit_code, done.stdout) == (2, "")
    assert "standard input" in done.stderr and message in done.stderr


@pytest.mark.parametrize(("mark", "shapes"), [("comma", "1.5"), ("point", "1 5")])
def test_the_user_can_settle_the_doubt(mark, shapes):
    done = table('shapes,scales,x\n"1,5",2,3', "--decimal", mark, "--functions", "pdf,sf")
    assert [row["shapes"] for row in parse(done.stdout)] == [shapes] * 2


@pytest.mark.parametrize(("label", "flags"), [("café", []), ("Тест", ["--encoding", "cp1251"])])
def test_labels_survive_each_code_page(label, flags):
    content = f"label,function,shapes,scales,x\n{label},sf,1,1,1\n"
    done = table(content.encode(flags[1] if flags else "cp1252"), *flags)
    assert parse(done.stdout)[0]["label"] == label
    assert ("Windows-1252" in done.stderr) == (not flags)


def test_digits_never_pass_through_a_float():
    x = "1.00000000000000000000000000000000000001"
    done = table(f"function;shapes;scales;x\nlogsf;1;1;{x.replace('.', ',')}\n")
    assert parse(done.stdout)[0]["value"] == f"-{x}"


def test_labels_stay_text_and_no_column_is_lost():
    labels = ["=1+2", "@a", "+cmd", "-x", "-1.5", "#1", 'a, "b"\nc']
    lines = ['"{}",sf,1,1,-1,7'.format(label.replace('"', '""')) for label in labels]
    rows = parse(table("\n".join(["=t,function,shapes,scales,x,value", *lines])).stdout)
    assert [row["'=t"] for row in rows] == ["'=1+2", "'@a", "'+cmd", "'-x", *labels[4:]]
    assert (rows[0]["x"], rows[0]["input_value"], rows[0]["value"]) == ("-1", "7", "1")


def test_a_cell_of_ten_thousand_terms():
    rates = " ".join(f"{k}.{'0' * 20}" for k in range(1, 10_001))
    done = table(f"function,shapes,rates,x\ncdf,1,{rates},10\n")
    assert rounded(parse(done.stdout)[0]["value"]) == rounded((1 - mp.exp(-10)) ** 10_000)


@pytest.mark.parametrize(
    "content",
    [
        "0.5\n1\n",
        "0.5 1",
        "# eigenvalues\neigenvalues\r\n5e-1\r\n\r\n1\r\n",
        '"","x"\n"1",0.5\n"2",1\n',
        ",0\n0,0.5\n1,1.0\n",
        "name;scale\na;0,5\nb;1\n",
        "[0.5\n 1. ]",
        '"x"\n"1" 0.5\n"2" 1\n',
        "x\n1\t0.5\n2\t1\n",
        '"1" 0.5\n"2" 1\n',
        '"name" "scale"\n"1" "a" 0.5\n"2" "b" 1\n',
        "[1] 0.5\n[2] 1.0\n",
        "$values\n[1] 0.5 1.0\n",
        "array([0.5,\n       1. ], dtype=float32)",
        "[np.float64(0.5), np.float64(1.0)]",
        "sep=;\nscales\n0,5\n1\n",
        "Run 3 of the study\nEigenvalues (sorted):\n0.5\n1\n",
        "eigenvalue,remark\n0.5,checked\n1,\n",
        "df name scale\n3 a 0.5\n4 b 1\n",
        "my scales\n0.5 1\n",
        "Results of 2024\n\n0.5\n1\n",
    ],
)
def test_a_list_is_read_from_each_kind_of_file(folder, content):
    (folder / "list").write_text(content, newline="")
    done = cli("table", "--shapes", 1, "--scales", "@list", "--x", "1.5", "--functions", "sf")
    assert rounded(parse(done.stdout)[0]["value"]) == EXPECTED[0]


@pytest.mark.parametrize(
    "content",
    [
        "0,5\n1,5",
        "0 0.5\n1 1.5",
        "NA\n1",
        "s\nn/a\n1",
        "s\n#DIV/0!\n1",
        "about 3\n1",
        "s\n",
        "s\nmissing\n1",
        "[1] 0.5\n[3] 1.0\n",
        "name,scale\na,1\nb,2\nTotal,3\n",
        "1 2 3\n4 5 6\n",
        '1\n""',
    ],
)
def test_list_files_lose_no_entry_silently(folder, content):
    (folder / "list").write_text(content)
    done = cli("table", "--shapes", 1, "--scales", "@list", "--x", 1)
    assert done.exit_code == 2 and "Error: list" in done.stderr


def listed(name, flag="--weights"):
    done = cli("table", flag, f"@{name}", "--x", 1, "--functions", "sf", "--digits", 3)
    return done, done.stdout and parse(done.stdout)[0]["weights"]


@pytest.mark.parametrize("count", [7, 10, 25])
def test_lists_from_rs_write(folder, count):
    numbers = [str(k + 1) for k in range(count)]
    (folder / "list").write_text(
        "\n".join(" ".join(numbers[k : k + 5]) for k in range(0, count, 5))
    )
    assert listed("list")[1] == " ".join(numbers)


def test_npy_files_are_exact_and_never_unpickled(folder):
    np.save("list.npy", np.array([0.1, 2]))
    assert listed("list.npy")[1] == "0.1000000000000000055511151231257827021181583404541015625 2"
    np.save("objects.npy", np.array([1, None]), allow_pickle=True)
    assert "not a plain array" in listed("objects.npy")[0].stderr


def test_a_narrow_float_is_its_own_value():
    (row,) = parse(table("function,weights,x\nsf,[np.float32(0.1)],1").stdout)
    assert row["weights"] == "0.100000001490116119384765625"


def test_a_matrix_gets_the_advice_to_take_eigenvalues(folder):
    matrix = np.eye(5) + 1
    np.save("0.npy", matrix)
    np.savetxt("1", matrix)
    np.savetxt("2", matrix[:3, :3], delimiter=",")
    (folder / "3").write_text(repr(matrix))
    (folder / "4").write_text("     [,1] [,2]\n[1,]    2    1\n[2,]    1    2\n")
    (folder / "5").write_text('"V1" "V2"\n"1" 2 1\n"2" 1 2\n')
    pd.DataFrame(matrix).to_csv("6")
    pd.DataFrame(matrix).to_csv("7", index=False)
    for name in ("0.npy", *"1234567"):
        done, _ = listed(name)
        assert done.exit_code == 2 and "eigenvalues" in done.stderr, name
    for given in (matrix, matrix.tolist(), pd.DataFrame(matrix)):
        with pytest.raises(ValueError, match="eigenvalues"):
            GammaSum.weighted_chi_square(given)


def test_the_title_of_a_pandas_series_does_not_pass_unnoticed(folder):
    pd.Series([0.5, 1.0]).to_csv("series", index=False)
    assert "header=False" in cli("table", "--x", "@series").stderr
    pd.Series([0.0, 1.0]).to_csv("series", index=False, header=False)
    assert cli("table", "--x", "@series").stderr == "Note: x from series is 2 long\n"


def test_df_is_one_by_default():
    expected = rounded(mp.erfc(1))
    assert rounded(parse(table("function,weights,x\nsf,1,2").stdout)[0]["value"]) == expected
    done = cli("table", "--weights", 1, "--x", 2, "--functions", "sf")
    assert rounded(parse(done.stdout)[0]["value"]) == expected


def test_a_table_from_rs_columns_verifies():
    assert cli("verify", "-", stdin=table(SAVED["read.csv twice"]).stdout).exit_code == 0


SERIES = pd.Series([3.0, 1.5, -2.0])
PRINTED = {
    "Series.to_json": SERIES.to_json(),
    "Series.to_json, split": SERIES.to_json(orient="split"),
    "Series.to_json, records": SERIES.to_json(orient="records"),
    "DataFrame.to_json": SERIES.to_frame().to_json(),
    "Series.to_csv without a header": SERIES.to_csv(header=False),
    "the same, sorted": pd.Series([1.5, -2, 3]).sort_values(key=lambda s: -s).to_csv(header=False),
    "the same, with names": SERIES.set_axis(list("abc")).to_csv(header=False),
    "a printed Series": str(SERIES),
    "a printed DataFrame": str(SERIES.to_frame("value")),
    "write.csv(t(v))": '"","V1","V2","V3"\n"1",3,1.5,-2\n',
    "write.table(t(v))": '"V1" "V2" "V3"\n"1" 3 1.5 -2\n',
    "R's one column": "     [,1]\n[1,]  3.0\n[2,]  1.5\n[3,] -2.0\n",
    "R's one row": "     [,1] [,2]\n[1,]    3  1.5\n     [,3]\n[1,]   -2\n",
    "Julia": "3-element Vector{Float64}:\n  3.0\n  1.5\n -2.0\n",
    "Julia's row": "1\N{MULTIPLICATION SIGN}3 Matrix{Float64}:\n 3.0  1.5  -2.0\n",
    "MATLAB": "w =\n\n   1.0e+03 *\n\n    0.0030\n    0.0015\n   -0.0020\n",
    "MATLAB's row": "ans =\n\n  Columns 1 through 2\n\n  3.0  1.5\n\n  Column 3\n\n  -2.0\n",
    "Excel's negative": "3\n1.50\n(2.00)\n",
    "the same, in a table": "name;weight\na;3\nb;1,5\nc;(2,00)\n",
}


@pytest.mark.parametrize("name", PRINTED)
def test_printed_and_saved_lists(folder, name):
    (folder / "list").write_text(PRINTED[name], "utf-8")
    done, weights = listed("list")
    assert [*map(float, weights.split())] == [3, 1.5, -2]
    assert (
        done.stderr.startswith("Note: weights from list is 3 long") and done.stderr.count("\n") == 1
    )


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("0,3\n1,1\n2,2\n", "index 0 before the entry 3 (give --decimal point), or the entry 0.3"),
        ("(1.50)\n", "-1.50 or a list that holds 1.50"),
        ("40-element Vector{Float64}:\n 1.0\n \u22ee\n 2.0\n", "entries left out"),
        ("3-element Vector{Float64}:\n 1.0\n 2.0\n", "not as many"),
        (str(pd.Series(range(99))), "entries left out"),
        ('{"0": 1, "1": null}', "is empty"),
        ('"","V1","V2"\n"1",3,oops\n', "not a number"),
    ],
)
def test_doubtful_lists_name_their_readings(folder, content, message):
    (folder / "list").write_text(content, "utf-8")
    done, _ = listed("list")
    assert done.exit_code == 2 and message in done.stderr


@pytest.mark.parametrize(("mark", "points"), [("point", "3 1 2"), ("comma", "0.3 1.1 2.2")])
def test_either_reading_of_an_index_can_be_chosen(folder, mark, points):
    (folder / "list").write_text("0,3\n1,1\n2,2\n")
    done = cli("table", "--df", 1, "--x", "@list", "--functions", "sf", "--decimal", mark)
    assert [row["x"] for row in parse(done.stdout)] == points.split()


def test_a_negative_in_parentheses_is_never_positive(folder):
    (folder / "list").write_text("(1.50)\n2\n")
    assert listed("list")[1] == "-1.50 2"
    assert "-1.50 or a list" in table("function,weights,x\nsf,(1.50),1").stderr


@pytest.mark.parametrize("orient", ["index", "split", "columns"])
def test_a_pandas_index_of_names_is_a_label(orient):
    rows = parse(table(FRAME.set_axis(["gene A", "gene B"]).to_json(orient=orient)).stdout)
    assert [row["index"] for row in rows] == ["gene A", "gene B"]


def test_without_weights_a_file_is_one_chi_square():
    (row,) = parse(table("function,df,ncp,x\ncdf,0,1,1", "--digits", 20).stdout)
    assert row["value"] == "0.73287980379682021825"
    for content in ("function,lambda,df,x\nsf,2,1,1", "function,df,x\nsf,1 2,1"):
        assert table(content).exit_code == 2


def test_flags_give_the_columns_that_a_file_lacks():
    done = table("gene,x\na,1.5\n", "--shapes", 1, "--scales", "0.5,1", "--functions", "sf")
    (row,) = parse(done.stdout)
    assert (row["gene"], row["scales"], rounded(row["value"])) == ("a", "0.5 1", EXPECTED[0])
    assert cli("verify", "-", stdin=done.stdout).exit_code == 0
    assert "leave out --shapes" in table(CLEAN, "--shapes", 1).stderr
    assert "--df does not go with" in table(CLEAN, "--df", 1).stderr


def test_the_csv_modules_limit_is_left_alone():
    assert table(f"function,weights,x\nsf,{'1.0000000000000 ' * 9_000},1").exit_code == 0
    assert csv.field_size_limit() == 131_072
