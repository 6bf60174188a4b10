# ruff: noqa: F821
# lit provides `config` and `lit_config`.
import os

import lit.formats

build = lit_config.params["build"]
config.name = "qopt"
config.test_format = lit.formats.ShTest(execute_external=True)
config.suffixes = [".mlir", ".qopt", ".test"]
config.excludes = ["oracles", "release"]  # Their programs are inputs of other tests.
config.test_source_root = os.path.dirname(__file__)
config.test_exec_root = os.path.join(build, "test", "lit")
config.environment["PATH"] = os.pathsep.join(
    [os.path.join(build, "bin"), lit_config.params["llvm"], os.environ["PATH"]]
)
for name in ("ASAN_OPTIONS", "QOPT_CACHE", "UBSAN_OPTIONS"):
    config.environment[name] = os.environ.get(name, "")
config.substitutions.append(("%examples", os.path.join(config.test_source_root, "..", "examples")))
