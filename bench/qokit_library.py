"""QOKit's C simulator, compiled from the sources in its PyPI package.

The package cannot be in requirements/bench.txt, since it pins other versions of numpy and Qiskit.
Its own binary has neither OpenMP nor AVX, so timing that would be unfair.
"""

import ctypes
import functools
import os
import sys
import tempfile
from pathlib import Path

import numpy as np
from harness import BIN, run

VERSION = "0.1.4"
# In this order each function is defined before its use, so the headers are not needed.
SOURCES = ("diagonal", "fur", "qaoa_fur")


@functools.cache
def load() -> ctypes.CDLL:
    package = BIN.parent / f"qokit-{VERSION}"
    if not package.exists():
        flags = "--quiet", "--disable-pip-version-check", "--no-deps", f"--target={package}"
        run(sys.executable, "-m", "pip", "install", *flags, f"qokit=={VERSION}")
    sources = package / "qokit/fur/c/csim/src"
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for source in SOURCES:
            # The package leaves out the headers that its sources include.
            (folder / f"{source}.h").touch()
        whole, binary = folder / "csim.c", folder / "libcsim.so"
        whole.write_text("".join(f'#include "{sources / source}.c"\n' for source in SOURCES))
        options = "-O3", "-march=native", "-fopenmp", "-shared", "-fPIC", f"-I{folder}"
        run(os.environ.get("CC", "cc"), *options, whole, "-o", binary, "-lm")
        library = ctypes.CDLL(str(binary))
    array = np.ctypeslib.ndpointer(np.float64, flags="C_CONTIGUOUS")
    sizes = ctypes.c_uint, ctypes.c_size_t, ctypes.c_size_t
    library.apply_qaoa_furx.argtypes = [*5 * [array], *sizes]
    library.apply_qaoa_furx.restype = None
    return library
