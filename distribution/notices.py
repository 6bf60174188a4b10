"""The licences of what the wheel and the .deb bundle, from the packages that the files came in."""

import functools
import json
import re
import subprocess
import sys
from pathlib import Path
from typing import Any

COMMON_LICENSES = Path("/usr/share/common-licenses")


def text_of(path: Path) -> str:
    return path.read_text(encoding="utf-8", errors="replace")


@functools.cache
def conda_owners(prefix: Path) -> dict[Path, dict[str, Any]]:
    records = [json.loads(text_of(path)) for path in (prefix / "conda-meta").glob("*.json")]
    return {prefix / file: record for record in records for file in record["files"]}


def conda_notice(prefix: Path, file: Path) -> tuple[str, str]:
    record = conda_owners(prefix)[file]
    kept_apart = Path(record["extracted_package_dir"], "info", "licenses").rglob("*")
    installed = (
        prefix / name for name in record["files"] if re.search(r"share/.*licen", name, re.I)
    )
    texts = {text_of(path) for path in [*kept_apart, *installed] if path.is_file()}
    if not texts:
        raise SystemExit(f"no licence text was found for {record['name']}")
    heading = (
        f"{record['name']} {record['version']}, under {record['license']}. "
        f"The recipe of conda-forge's build {record['build']} names its source."
    )
    return record["name"], "\n\n".join([heading, *sorted(texts)])


def debian_notice(file: Path) -> tuple[str, str]:
    # dpkg knows some libraries only by their place before /lib became a link.
    spellings = [str(file), str(file).removeprefix("/usr")]
    owners = subprocess.run(["dpkg-query", "--search", *spellings], capture_output=True, text=True)
    if not owners.stdout:
        raise SystemExit(f"no package owns {file}, so its licence is unknown")
    package = owners.stdout.partition(":")[0]
    source = subprocess.check_output(
        ["dpkg-query", "--show", "--showformat=${source:Package} ${source:Version}", package],
        text=True,
    )
    heading = f"From Debian's source package {source}."
    return package, f"{heading}\n\n{text_of(Path('/usr/share/doc', package, 'copyright'))}"


def notice_of(file: Path) -> tuple[str, str]:
    for folder in file.parents:
        if (folder / "conda-meta").is_dir():
            return conda_notice(folder, file)
    return debian_notice(file)


def write_notices(folder: Path, files: list[Path]) -> None:
    """Writes one for each package, and each common licence that they refer to."""
    notices = dict(notice_of(file.resolve()) for file in files)
    everything = "\n".join(notices.values())
    common = {
        path.name: text_of(path)
        for path in COMMON_LICENSES.glob("*-*")
        if re.search(rf"(common-licenses/|under ){re.escape(path.name)}\b", everything)
    }
    folder.mkdir(parents=True)
    for name, text in (notices | common).items():
        (folder / f"{name}.txt").write_text(text, encoding="utf-8")


if __name__ == "__main__":
    write_notices(Path(sys.argv[1]), [Path(file) for file in sys.argv[2:]])
