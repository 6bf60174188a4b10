"""What pip calls to build the wheel. It packs the build of ./dev, so nothing compiles twice.

Its own requirements are imported late, since pip installs them only after the toolchain is checked.
"""

import re
import shutil
import subprocess
import sys
import tarfile
import tempfile
import zipfile
from pathlib import Path

from bundling import bundle, copy_stripped
from notices import write_notices

ROOT = Path(__file__).resolve().parent.parent
TAG = "cp310-abi3-linux_x86_64"


def dev(*words: str) -> None:
    if status := subprocess.run([ROOT / "dev", *words], check=False).returncode:
        sys.exit(status)


def versioned_name() -> str:
    return f"qopt_lang-{version()}"


def version() -> str:
    return str(re.findall(r"qopt VERSION ([\d.]+)", (ROOT / "CMakeLists.txt").read_text())[0])


def metadata() -> bytes:
    import tomli
    from pyproject_metadata import StandardMetadata

    settings = tomli.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    settings["project"] |= {"version": version(), "dynamic": []}
    return bytes(StandardMetadata.from_pyproject(settings, ROOT).as_rfc822())


def get_requires_for_build_sdist(config_settings: object = None) -> list[str]:
    return (ROOT / "requirements" / "package.txt").read_text().split()


def get_requires_for_build_wheel(config_settings: object = None) -> list[str]:
    dev("setup", "--check")
    return get_requires_for_build_sdist()


def prepare_metadata_for_build_wheel(
    metadata_directory: str, config_settings: object = None
) -> str:
    folder = Path(metadata_directory, f"{versioned_name()}.dist-info")
    folder.mkdir(exist_ok=True)
    (folder / "METADATA").write_bytes(metadata())
    (folder / "WHEEL").write_text(
        f"Wheel-Version: 1.0\nGenerator: qopt\nRoot-Is-Purelib: false\nTag: {TAG}\n"
    )
    return folder.name


def lay_out(tree: Path) -> None:
    """Fills the folder with all that the wheel holds."""
    lines = (ROOT / "build" / "distribution" / "parts.txt").read_text().splitlines()
    parts = {
        key: [Path(path) for path in paths.split(";")]
        for key, paths in (line.split("=", 1) for line in lines)
    }
    (strip,) = parts["strip"]
    package = tree / "qopt"
    shutil.copytree(ROOT / "python" / "qopt", package, ignore=shutil.ignore_patterns("__pycache__"))
    bundled = bundle(parts["module"][0], parts["library"][0], parts["highs"][0], package, strip)
    for command in parts["commands"]:
        copy_stripped(command, tree / f"{versioned_name()}.data" / "scripts" / command.name, strip)

    licenses = tree / prepare_metadata_for_build_wheel(str(tree)) / "licenses"
    write_notices(licenses, [*parts["third_party"], *bundled])


def build_wheel(
    wheel_directory: str, config_settings: object = None, metadata_directory: object = None
) -> str:
    from wheel.wheelfile import WheelFile

    dev("setup", "--check")
    dev("build", "qopt_wheel_parts")
    with tempfile.TemporaryDirectory() as name:
        work = Path(name)
        lay_out(work / "tree")
        untagged = work / f"{versioned_name()}-{TAG}.whl"
        with WheelFile(untagged, "w", zipfile.ZIP_STORED) as archive:
            archive.write_files(str(work / "tree"))
        # Nothing is left to bundle, so this only finds the oldest manylinux that fits.
        tagging = [
            sys.executable,
            "-m",
            "auditwheel",
            "repair",
            "--wheel-dir",
            str(work / "tagged"),
        ]
        subprocess.run([*tagging, str(untagged)], check=True)
        (tagged,) = (work / "tagged").iterdir()
        shutil.copy(tagged, wheel_directory)
        return tagged.name


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    tracked = subprocess.check_output(["git", "ls-files", "-z"], cwd=ROOT, text=True)
    name = f"{versioned_name()}.tar.gz"
    with (
        tarfile.open(Path(sdist_directory, name), "w:gz") as archive,
        tempfile.TemporaryDirectory() as work,
    ):
        for path in tracked.split("\0")[:-1]:
            archive.add(ROOT / path, f"{versioned_name()}/{path}")
        Path(work, "PKG-INFO").write_bytes(metadata())
        archive.add(Path(work, "PKG-INFO"), f"{versioned_name()}/PKG-INFO")
    return name
