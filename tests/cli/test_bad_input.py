"""Bad input ends with status 2 and a message that names the cause, and damages nothing."""

import subprocess

import pytest

GOOD = """[domain]
box = [[0, 0], [1, 1]]
[mesh]
size = 0.2
[[boundary]]
"""

# A mesh of this size would itself be refused, so any other message shows that its check came before meshing.
TOO_FINE = ("--set", "mesh.size=1e-7")


@pytest.mark.parametrize(
    ("problem", "flags", "words"),
    [
        (GOOD + "[equation\n", TOO_FINE, "p.toml:6: not valid TOML"),
        (GOOD + "wehre = 'x < 1'\n", TOO_FINE, 'p.toml:6: boundary[0].wehre: unknown key; did you mean "where"?'),
        (GOOD + "[exact]\nu = 'sin(x'\n", TOO_FINE, "p.toml:7: exact.u: at character"),
        (GOOD + "[equation]\nf = 0\n", TOO_FINE, "p.toml:7: equation.f: f is 0"),
        (GOOD + "[equation]\nf = '0.5 - x'\n", TOO_FINE, "must be positive"),
        (GOOD + "[solver]\nscheme = 'fast'\n", TOO_FINE, "festa-falcone"),
        (GOOD + "[receivers]\nfile = 'lost.csv'\n", TOO_FINE, 'p.toml:7: receivers.file: there is no file "lost.csv"'),
        (GOOD.replace("[[boundary]]", ""), TOO_FINE, "no boundary data and no source"),
        (GOOD, (*TOO_FINE, "--plot", "nowhere/p.png"), "cannot be written"),
        (GOOD, (*TOO_FINE, "--plot", "p.pdf"), "must end in .png"),
        (GOOD, (*TOO_FINE, "--times", "t.csv"), "add [receivers]"),
        (GOOD, TOO_FINE, "max_nodes"),
        (GOOD, ("--set", "mesh.size=0.01", "--set", "mesh.max_nodes=100"), "max_nodes"),
        (GOOD + "where = 'x > 5'\n", (), "p.toml:6: boundary[0].where"),
        (GOOD + "[[source]]\npoint = [1.1, 0.5]\n", (), "(1.1, 0.5) lies outside"),
        (GOOD + "[[source]]\npoint = [500, 500]\n", TOO_FINE, "p.toml:7: source[0].point: (500, 500) lies outside"),
        (GOOD, (*TOO_FINE, "--plot", "p.png", "--view", "0,0,0"), "--view"),
        (GOOD, (*TOO_FINE, "--set", "domain.box=[[0,0,0],[1,1,1]]", "--plot", "p.png", "--slice", "z=2"), "misses"),
        ("", (), "there is no domain"),
        (GOOD, ("--jsno",), 'did you mean "--json"?'),
        (GOOD, ("--threads", "0"), "--threads"),
        (GOOD, ("extra.vtu",), 'did not expect "extra.vtu"'),
    ],
)
def test_solve_refuses(cli, problem, flags, words):
    cli.write("p.toml", problem)
    older = cli.write("p.vtu", "an older result")
    assert words in cli.refusal("solve", "p.toml", "--json", *flags)
    assert older.read_text() == "an older result"
    assert sorted(path.name for path in cli.folder.iterdir()) == ["p.toml", "p.vtu"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((), "a command is needed"),
        (("slove", "p.toml"), 'did you mean "solve"?'),
        (("solve",), "PROBLEM"),
        (("solve", "lost.toml"), "lost.toml"),
        (("solve", "."), "folder"),
        (("solve", "heart.msh"), "file of [mesh]"),
        (("info", "p.toml"), ".msh"),
        (("converge", "p.toml", "--sizes", "0.1,0.1"), "twice"),
        (("converge", "p.toml", "--sizes", "0.1,0"), "positive"),
        (("converge", "p.toml", "--sizes", "0.1;0.05"), "--sizes"),
        (("converge", "p.toml", "--sizes", "0.1", "--levels", "2"), "excludes"),
        (("converge", "p.toml", "--levels", "20"), "max_nodes"),
    ],
)
def test_usage_is_refused(cli, arguments, words):
    cli.write("p.toml", GOOD)
    assert words in cli.refusal(*arguments)


def test_an_output_never_replaces_an_input(cli):
    cli.run("mesh", cli.write("square.toml", GOOD))
    before = (cli.folder / "square.vtu").read_bytes()
    cli.write("square.toml", "mesh.file = 'square.vtu'\nreceivers.file = 'r.csv'\n[[boundary]]")
    receivers = cli.write("r.csv", "x,y\n0.5,0.5\n")
    assert "replace the input" in cli.refusal("solve", "square.toml")
    assert "replace the input" in cli.refusal("solve", "square.toml", "-o", "u.vtu", "--times", "./r.csv")
    assert (cli.folder / "square.vtu").read_bytes() == before
    assert receivers.read_text() == "x,y\n0.5,0.5\n"


def test_a_report_that_cannot_be_written_is_a_failure(cli):
    with open("/dev/full", "w") as full:
        done = subprocess.run([cli.program, "mesh", cli.write("p.toml", GOOD)], cwd=cli.folder, stdout=full)
    assert done.returncode == 1
