"""Prints docs/library-reference.md, from the comments and signatures in stdlib/."""

import re
from collections.abc import Iterator
from itertools import takewhile
from pathlib import Path

LIBRARY = Path(__file__).resolve().parent.parent / "stdlib"
DEFINITION = re.compile(r"^((?:#.*\n)*)((?:fn|circuit|method|primitive|let) (\w+))", re.M)
PREFACE = """# Library reference

`./dev format` writes this page from the comments in [`stdlib/`](../stdlib). The
[library guide](library.md) says what to use when."""


def prose(comment: str) -> str:
    text = "\n".join(line[1:].strip() for line in comment.splitlines())
    # Outside code spans, Markdown would take these for emphasis or tags.
    return re.sub(r"(`[^`]*`)|([*<])", lambda found: found[1] or "\\" + found[2], text)


def signature(source: str) -> str:
    """The start of a definition, up to its body."""
    depth = 0
    for at, letter in enumerate(source):
        if depth == 0 and letter in "={\n" and not source[:at].rstrip().endswith("->"):
            return source[:at].rstrip()
        depth += (letter in "({") - (letter in ")}")
    raise ValueError(f"this definition does not end: {source[:40]}")


def groups(source: str) -> list[tuple[str, list[str]]]:
    """Each comment, with the public definitions that follow it."""
    found: list[tuple[str, list[str]]] = []
    for definition in DEFINITION.finditer(source):
        if definition[1] or not found:
            found.append((definition[1], []))
        if not definition[3].startswith("_"):
            found[-1][1].append(signature(source[definition.start(2) :]))
    return [group for group in found if group[1]]


def paragraphs(module: Path) -> Iterator[str]:
    source = module.read_text()
    head = "".join(takewhile(lambda line: line.startswith("#"), source.splitlines(keepends=True)))
    yield "## Built-ins" if module.stem == "prelude" else f"## std.{module.stem}"
    yield prose(head)
    for comment, signatures in groups(source.removeprefix(head)):
        yield "\n".join([prose(comment), "```text", *signatures, "```"]).lstrip()


if __name__ == "__main__":
    modules = sorted(LIBRARY.glob("*.qopt"), key=lambda module: (module.stem != "prelude", module))
    print(PREFACE, *(each for module in modules for each in paragraphs(module)), sep="\n\n")
