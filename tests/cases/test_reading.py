"""Files as people save them."""

import pytest

from tests.support import cli, mp, parse, rounded

CLEAN = "function,shapes,scales,x\nsf,1 1,0.5 1,1.5\nsf,1,2.5,0.001\n"
EXPECTED = [rounded(2 * mp.exp(-1.5) - mp.exp(-3)), rounded(mp.exp(-mp.one / 2500))]
SEMICOLONS = "function;shapes;scales;x\nsf;1 1;0,5 1;1,5\nsf;1;2,5;0,001\n"

SAVED = {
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
def test_code_pages(label, flags):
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
    ],
)
def test_list_files(folder, content):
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
        '1\n""',
    ],
)
def test_list_files_lose_no_entry_silently(folder, content):
    (folder / "list").write_text(content)
    done = cli("table", "--shapes", 1, "--scales", "@list", "--x", 1)
    assert done.exit_code == 2 and "Error: list" in done.stderr
