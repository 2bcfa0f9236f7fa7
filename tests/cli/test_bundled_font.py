"""Pictures keep their text on a system without fonts, if the font lies beside the program as it does in the wheel."""

import shutil
import subprocess

FONT = "/usr/share/fonts/truetype/dejavu/DejaVuSans.ttf"


def test_the_font_beside_the_program_draws_what_the_installed_one_does(cli, monkeypatch):
    problem = cli.write("p.toml", "domain.box = [[0, 0], [1, 1]]\nmesh.size = 0.2\n[[source]]\npoint = [0, 0]")
    program = shutil.copy(cli.program, cli.folder)

    def picture():
        subprocess.run([program, "solve", problem, "-q", "--plot", "u.png"], cwd=cli.folder, check=True, timeout=300)
        return (cli.folder / "u.png").read_bytes()

    with_installed_font = picture()
    monkeypatch.setenv("FONTCONFIG_FILE", str(cli.write("fonts.conf", "<fontconfig></fontconfig>")))
    without_fonts = subprocess.run([program, "solve", problem, "-q", "--plot", "u.png"], cwd=cli.folder, timeout=300)
    assert without_fonts.returncode != 0 or (cli.folder / "u.png").read_bytes() != with_installed_font
    shutil.copy(FONT, cli.folder)
    assert picture() == with_installed_font
