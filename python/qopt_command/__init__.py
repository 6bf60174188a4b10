"""The `qopt` command of the wheel. It stands apart, since it must start without the libraries."""

import ctypes
import os
import sys
from pathlib import Path

SYSTEM_PACKAGES = (
    "libantlr4-runtime4.9 libexpat1 libmetis5 libminizip1 libmlir-19 libnlopt0 libomp5-19 "
    "libutf8proc2"
)


def explain_missing(cause: Exception) -> str:
    return (
        f"qopt cannot load a system library ({cause}).\n"
        f"On Debian 12, run: sudo apt-get install {SYSTEM_PACKAGES}"
    )


def main() -> None:
    package = Path(__file__).absolute().parent.parent / "qopt"
    try:
        ctypes.CDLL(str(package / "lib" / "libqopt.so"))
    except OSError as error:
        sys.exit(explain_missing(error))
    os.execv(package / "bin" / "qopt", ["qopt", *sys.argv[1:]])
