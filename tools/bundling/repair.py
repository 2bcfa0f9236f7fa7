"""Runs `auditwheel repair` with these arguments, and has it bundle some libraries that it would leave out."""

import json
import sys
import tempfile
from pathlib import Path

from auditwheel import main, policy
from auditwheel.libc import Libc

# The manylinux standard counts on these, but a container or a cluster's node often lacks them. Cairo links X11's.
OFTEN_ABSENT = {"libX11.so.6", "libXext.so.6", "libXrender.so.1", "libexpat.so.1"}


def repair(arguments: list[str]) -> int:
    # auditwheel has no option for this, so requirements.txt pins the release whose table is replaced here.
    platforms = json.loads(policy._POLICY_JSON_MAP[Libc.GLIBC].read_text())
    for platform in platforms:
        platform["lib_whitelist"] = sorted(set(platform["lib_whitelist"]) - OFTEN_ABSENT)
    with tempfile.TemporaryDirectory() as folder:
        stricter = Path(folder, "policy.json")
        stricter.write_text(json.dumps(platforms))
        policy._POLICY_JSON_MAP[Libc.GLIBC] = stricter
        sys.argv = ["auditwheel", "repair", *arguments]
        return int(main.main() or 0)


if __name__ == "__main__":
    sys.exit(repair(sys.argv[1:]))
