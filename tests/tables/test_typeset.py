"""Tables of values in Markdown and LaTeX."""

from tests.support import cli

CASES = "name,function,shapes,scales,x\n=α_1 <b>,logsf,1,1,1e-7\n1e5,cdf,1 2,1 3,inf\n"  # noqa: RUF001


def test_numbers_are_typeset_and_labels_stay_text():
    done = cli("table", "--cases", "-", "--format", "latex", stdin=CASES)
    assert done.stdout.splitlines()[:6] == [
        r"\begin{tabular}{llrrrr}",
        r"\hline",
        r"name & function & shapes & scales & x & value \\",
        r"\hline",
        r"=$\alpha$\_1 \textless{}b\textgreater{} & logsf & $1$ & $1$ & $1\times10^{-7}$ & "
        r"$-1\times10^{-7}$ \\",
        r"1e5 & cdf & $1$, $2$ & $1$, $3$ & $\infty$ & $1$ \\",
    ]
    assert r"_1 \<b\> |" in cli("table", "--cases", "-", "--format", "markdown", stdin=CASES).stdout


def test_a_value_that_is_not_certified_says_so(folder):
    flags = ["table", "--shapes", "1,2", "--scales", "1,3", "--x", 2, "--digits", 4, "--format"]
    assert "status" not in cli(*flags, "markdown").stdout
    cli(*flags, "markdown", "--method", "moschopoulos", "--terms", 3, "-o", "t.md")
    head, _, row, _ = (folder / "t.md").read_text().splitlines()
    assert "error_bound" in head and "partial sum" in row
    assert "estimate" in cli(*flags, "latex", "--method", "mathai").stdout
