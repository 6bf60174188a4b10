"""The time to compile long programs without the code cache, and how it grows with their length."""

import os

from harness import BIN, Harness


def arithmetic(lines: int) -> str:
    return "var x = [1.0]\n" + "".join(f"x = x + {line}.5\n" for line in range(lines))


def gates(lines: int) -> str:
    body = "".join(f"rzz({i}.5, {i % 8}, {(i + 3) % 8}); rx(0.3, {i % 8})\n" for i in range(lines))
    return f"circuit c() {{\nstart plus(8)\n{body}}}\nreport x = spins(c())\n"


def literal(numbers: int) -> str:
    return f"report x = sum({[number - 7.5 for number in range(numbers)]})\n"


def measure(harness: Harness) -> None:
    os.environ["QOPT_CACHE"] = ""
    program = harness.folder / "long.qopt"
    for write, size, what in (
        (arithmetic, 3000, "lines of arithmetic on arrays"),
        (gates, 3000, "lines of gates"),
        (literal, 100_000, "numbers in a literal"),
    ):
        seconds = []
        for factor in (1, 4):
            program.write_text(write(factor * size))
            seconds.append(harness.fastest(BIN / "qopt", "run", program).seconds)
        harness.show(f"A program with {size:,} {what}", seconds[0], "s", 3)
        harness.show("  four times as long, relative to that", seconds[1] / seconds[0], "times", 5)
