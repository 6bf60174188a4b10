"""Copies the wheel's binaries, and the shared libraries that they need, under private names."""

import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

# Every Linux that the wheel is for has these. The unwinder in libgcc_s must be the process's own.
SYSTEM = re.compile(r"ld-linux.*|lib(c|dl|gcc_s|m|pthread|rt)\.so.*")
CXX_RUNTIME = "libstdc++.so.6"
SHARED_QOPT = "libqopt.so.0"


def patchelf(*words: str | Path) -> str:
    return subprocess.check_output(["patchelf", *words], text=True)


def copy_stripped(source: Path, target: Path, strip: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    subprocess.run([strip, "--strip-unneeded", "-o", target, source], check=True)
    target.chmod(0o755)


def libraries_to_bundle(binary: Path) -> dict[str, Path]:
    """By the name under which they are needed, and with those that they need in turn."""
    listing = subprocess.check_output(["ldd", binary], text=True, env={"PATH": os.environ["PATH"]})
    if "not found" in listing:
        sys.exit(f"{binary} lacks a library:\n{listing}")
    found = re.findall(r"^\s*(\S+) => (.+) \(0x", listing, re.M)
    libraries = {name: Path(path).resolve() for name, path in found if not SYSTEM.fullmatch(name)}
    # A distribution's C++ runtime needs its own new glibc, so a copy would gain nothing.
    if CXX_RUNTIME in libraries and libraries[CXX_RUNTIME].parts[1:3] == ("usr", "lib"):
        del libraries[CXX_RUNTIME]
    return libraries


def private_name(name: str) -> str:
    return f"libqopt_{name.removeprefix('lib').partition('.so')[0]}.so"


def rename_symbols(library: Path, binaries: list[Path]) -> None:
    """The loader would otherwise mix the library's symbols with those of another copy of it."""
    from elftools.elf.elffile import ELFFile
    from elftools.elf.sections import SymbolTableSection

    with library.open("rb") as file:
        names = {
            symbol.name
            for table in ELFFile(file).iter_sections("SHT_DYNSYM")
            if isinstance(table, SymbolTableSection)
            for symbol in table.iter_symbols()
            if symbol["st_shndx"] not in ("SHN_UNDEF", "SHN_ABS")
        }
    with tempfile.NamedTemporaryFile("w") as table:
        table.writelines(f"{name} qopt_{name}\n" for name in sorted(names) if name)
        table.flush()
        for binary in binaries:
            patchelf("--rename-dynamic-symbols", table.name, binary)


def rename_cxx_versions(binary: Path) -> None:
    """Its private C++ runtime provides these, so auditwheel must not ask them of the system."""
    from elftools.elf.elffile import ELFFile

    with binary.open("r+b") as file:
        names = ELFFile(file).get_section_by_name(".dynstr")
        assert names
        text = names.data().replace(b"GLIBCXX_", b"QOPTCXX_").replace(b"CXXABI_", b"QOPTAB_")
        file.seek(names["sh_offset"])
        file.write(text)


def bundle(module: Path, library: Path, highs: Path, package: Path, strip: Path) -> list[Path]:
    """Gives the shared libraries that were taken along."""
    needed = libraries_to_bundle(highs) | libraries_to_bundle(library)
    names = {name: private_name(name) for name in needed} | {SHARED_QOPT: "libqopt.so"}
    folder = package / "lib"
    copies = {folder / names[name]: source for name, source in needed.items()} | {
        package / module.name: module,
        folder / names[SHARED_QOPT]: library,
        folder / private_name(highs.name): highs,
    }
    for copy, source in copies.items():
        copy_stripped(source, copy, strip)
        for name in patchelf("--print-needed", copy).split():
            if name in names:
                patchelf("--replace-needed", name, names[name], copy)
        if copy.parent == folder:
            patchelf("--set-soname", copy.name, copy)
        # An RPATH, unlike a RUNPATH, goes before a cluster's LD_LIBRARY_PATH.
        origin = "$ORIGIN" if copy.parent == folder else "$ORIGIN/lib"
        patchelf("--force-rpath", "--set-rpath", origin, copy)
    if CXX_RUNTIME in needed:
        rename_symbols(folder / names[CXX_RUNTIME], list(copies))
        for copy in copies:
            rename_cxx_versions(copy)
    return list(needed.values())
