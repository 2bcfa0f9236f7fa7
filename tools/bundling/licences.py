"""Usage: licences.py FOLDER. Adds to an unpacked wheel the licence of each Debian package that it holds a part of."""

import re
import shutil
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

# Templates leave no file of their own in the wheel, so each library of them is named by one of its headers.
COMPILED_IN = (
    "CGAL/version.h",
    "CLI/CLI.hpp",
    "boost/version.hpp",
    "eigen3/Eigen/Core",
    "nlohmann/json.hpp",
    "pybind11/pybind11.h",
    "xsimd/xsimd.hpp",
)

PREFACE = """\
eikomesh is under the GPL, version 3 or later. This wheel also holds parts of the Debian packages below.
The terms of each are in the file with its name, and the licences that those refer to are in common-licenses.
`apt-get source SOURCE=VERSION` fetches a package's source. pybind11 may be a later release, from PyPI.

"""


def dpkg_query(*arguments: str) -> str:
    return subprocess.run(["dpkg-query", *arguments], check=True, stdout=subprocess.PIPE, text=True).stdout


def owner(pattern: str) -> str:
    """The one package that has a file like this."""
    packages = {line.partition(":")[0] for line in dpkg_query("--search", pattern).splitlines()}
    if len(packages) != 1:
        sys.exit(f"cannot tell whose licence {pattern} is under: it is in {', '.join(sorted(packages))}")
    return packages.pop()


def parts_by_package(wheel: Path) -> dict[str, list[str]]:
    parts = defaultdict(list)
    for file in sorted(wheel.glob("eikomesh.libs/*")):
        # auditwheel puts a hash in each library's name.
        parts[owner("*/lib/*/" + re.sub(r"-[0-9a-f]{8}(?=\.)", "", file.name))].append(file.name)
    for file in wheel.glob("eikomesh/*.ttf"):
        parts[owner(f"/usr/share/fonts/*/{file.name}")].append(file.name)
    for header in COMPILED_IN:
        parts[owner(f"/usr/include/{header}")].append("compiled in")
    return parts


def write_licences(parts: dict[str, list[str]], folder: Path) -> None:
    (folder / "common-licenses").mkdir(parents=True)
    index = PREFACE
    common = {"GPL-3"}
    for package, names in sorted(parts.items()):
        terms = Path("/usr/share/doc", package, "copyright")
        shutil.copyfile(terms, folder / package)
        common.update(re.findall(r"common-licenses/([\w.-]*\w)", terms.read_text(errors="replace")))
        source = dpkg_query("--show", "--showformat=${source:Package}=${source:Version}\n", package).split()[0]
        index += f"{package} ({source}): {', '.join(names)}\n"
    for licence in Path("/usr/share/common-licenses").iterdir():
        if licence.name in common:
            shutil.copyfile(licence, folder / "common-licenses" / licence.name)
    (folder / "INDEX").write_text(index)


def declare(files: list[Path], metadata: Path) -> None:
    own = "License-File: LICENSE\n"
    before, found, after = metadata.read_text().partition(own)
    if not found:
        sys.exit(f"{metadata} names no licence file")
    metadata.write_text(before + own + "".join(f"License-File: {file}\n" for file in files) + after)


def main(wheel: Path) -> None:
    (licences,) = wheel.glob("*.dist-info/licenses")
    write_licences(parts_by_package(wheel), licences / "bundled")
    files = sorted(path.relative_to(licences) for path in (licences / "bundled").rglob("*") if path.is_file())
    declare(files, licences.parent / "METADATA")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
