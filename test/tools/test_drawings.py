"""Drawings of circuits, read back from the terminal and compared with what Qiskit reads."""

import json
import math
import os
import re
import subprocess
import unittest
from collections import defaultdict
from xml.etree import ElementTree

from qiskit import qasm3
from support import InFolder

PIN = re.compile(r"┤[^├]*├|[●⊕×]")
SYMBOLS = {"cx": "●⊕", "cz": "●●", "swap": "××", "ccx": "●●⊕"}
LAYERS = """import std.qaoa
let H = 0.7 * Z[0] * Z[1] - 0.4 * Z[1] * Z[3] + 1.3 * Z[0] * Z[3] + 0.9 * Z[2] * Z[3] + 0.2 * Z[2]
report energy = expect(layers(H, [0.9], [0.8]), H)
report shots = len(sample(layers(H, [0.3, 0.5], [-0.4, -0.1]), 10))
"""
DYNAMIC = """circuit entangle() { cx(0, 2) }
circuit whole() {
  start bits([0, 1, 0])
  ry(0.6, 0)
  apply entangle()
  let seen = measure(0)
  if seen { x(1) } else { rx(0.25, 2) }
  reset(0)
}
report shots = len(sample(whole(), 10))
"""


def draw(*arguments, width=90):
    words = [os.environ["QOPT"], *map(str, arguments)]
    return subprocess.check_output(words, text=True, env=os.environ | {"COLUMNS": str(width)})


def number(text):
    text = text.replace("−", "-").removesuffix(" ns")
    if angle := re.fullmatch(r"(-?)(\d*)π/?(\d*)", text):
        return int(angle[1] + (angle[2] or "1")) * math.pi / int(angle[3] or 1)
    return float(text)


def gates_drawn(text):
    """For each qubit, its symbols in order, each with the other qubits that lines join it to."""
    lines = text.splitlines()
    wires = {
        row: int(found[1])
        for row, line in enumerate(lines)
        if (found := re.match(r"[q$](\d+) +[─«]", line))
    }

    def joined(row, column, step):
        while lines[row + step][column : column + 1] == "│":
            row += 2 * step
            if lines[row][column] != "┼":
                yield wires[row]

    lines.append("")
    gates = defaultdict(list)
    for row, qubit in wires.items():
        for pin in PIN.finditer(lines[row]):
            middle = pin.start() + len(pin[0]) // 2
            others = {*joined(row, middle, -1), *joined(row, middle, 1)}
            gates[qubit].append((pin[0].strip("┤├ "), others))
    return gates


def gates_read(circuit, numbers=None):
    """The same from Qiskit, with a name and angles for each symbol. Both branches count."""
    numbers = numbers or {
        bit: k for bits in (circuit.qubits, circuit.clbits) for k, bit in enumerate(bits)
    }
    for step in circuit.data:
        qubits = [numbers[qubit] for qubit in step.qubits]
        if step.name == "if_else":
            for block in step.operation.blocks:
                outer = [numbers[bit] for bit in (*step.qubits, *step.clbits)]
                yield from gates_read(
                    block, dict(zip([*block.qubits, *block.clbits], outer, strict=True))
                )
            continue
        for place, qubit in enumerate(qubits):
            name = SYMBOLS[step.name][place] if step.name in SYMBOLS else step.name.upper()
            if step.name == "measure":
                name = f"M→C{numbers[step.clbits[0]]}"
            elif step.name in ("ecr", "mine"):
                name += f":{place}"
            yield qubit, name, step.params, set(qubits) - {qubit}


class Drawings(InFolder):
    def assert_shows(self, text, qasm):
        drawn = gates_drawn(text)
        for qubit, name, angles, others in gates_read(qasm3.loads(qasm)):
            label, linked = drawn[qubit].pop(0)
            self.assertEqual((re.sub(r"\(.*\)", "", label).upper(), linked), (name, others))
            shown = [number(each) for each in re.findall(r"(?:\(|, )([^,)]+)", label)]
            self.assertEqual(len(shown), len(angles))
            for value, angle in zip(shown, angles, strict=True):
                self.assertAlmostEqual(value, angle, delta=0.005 * abs(angle))
        self.assertEqual([rest for rest in drawn.values() if rest], [])

    def compiled(self, program, *flags, width=90):
        file, out = self.write("p.qopt", program), self.folder / "out.qasm"
        text = draw("compile", file, "-o", out, "--threads=1", "--seed=1", *flags, width=width)
        return *text[text.index("Logical circuit") :].split("Native circuit"), out.read_text()

    def test_the_native_circuit_is_the_emitted_one(self):
        for device, width in [("heavy-hex:27", 60), ("all:4", 90)]:
            with self.subTest(device):
                logical, native, qasm = self.compiled(
                    LAYERS, "--device", device, "--draw-all", width=width
                )
                self.assert_shows(native, qasm)
                self.assertIn("»", native)
                self.assertLessEqual(max(map(len, (logical + native).splitlines())), width)

    def test_the_logical_circuit(self):
        text = draw("run", self.write("p.qopt", LAYERS), "--draw", "--threads=1", width=200)
        self.assertEqual(
            [label for label, _ in gates_drawn(text)[0]],
            ["H", "exp(−i 0.3 H1)", "RX(−0.8)", "exp(−i 0.5 H1)", "RX(−0.2)", "M→c0"],
        )
        self.assertRegex(text, "┊layer 1 +┊layer 2\n")
        self.assertRegex(text, r"H1 = 0.2 Z2 \+ 0.7 Z0 Z1 .* \(5 terms\)")
        first = draw("explain", self.folder / "p.qopt", "--draw")
        self.assertEqual(gates_drawn(first)[3][-1], ("RX(1.6)", set()))

    def test_parts_and_branches(self):
        logical, native, qasm = self.compiled(DYNAMIC, "--device=line:3", "--draw", width=300)
        self.assert_shows(native, qasm)
        self.assertEqual(
            re.findall(r"┊(\w[\w =]*?)(?= *[┊\n])", logical),
            ["whole", "entangle", "whole", "if m0 = 1", "else", "end if"],
        )
        self.assertEqual(
            gates_drawn(logical)[0],
            [("RY(0.6)", set()), ("●", {2}), ("M→m0", set()), ("reset", set()), ("M→c0", set())],
        )
        self.assertIn("┊if c3 = 1", native)

    def test_a_file_is_drawn_as_it_is_written(self):
        qasm = """OPENQASM 3.0; include "stdgates.inc";
gate mine(a) p, q { rx(a) p; cx p, q; }
qubit[5] q; bit[2] c;
h q; ccx q[4], q[0], q[2]; rz(pi / 2) q[1]; mine(0.123) q[3], q[1]; u3(1, 2, -3) q[2];
swap q[0], q[4]; cz q[3], q[2]; c[1] = measure q[0]; c[0] = measure q[3];
"""
        file, page = self.write("c.qasm", qasm), self.folder / "page.html"
        self.assert_shows(draw("report", file, "--draw"), qasm)
        self.assert_shows(draw("run", file, "--draw", "--threads=1"), qasm)

        result = draw("run", file, "--json", "--report", page, "--threads=1")
        stored = self.write("stored.json", result)
        self.assert_shows(draw("report", stored, "--draw", "--svg", self.folder), qasm)
        picture = (self.folder / "circuit-in-the-file.svg").read_text()
        self.assertIn(picture.strip(), page.read_text())
        operations = ElementTree.fromstring(picture).findall(".//*[@class='operation']")
        self.assertEqual(len(operations), len(qasm3.loads(qasm).data))

        document = json.loads(result)
        document["drawings"][0]["operations"][0][1] = "\x1b[2J\x9b"
        self.assertIn(
            "┤?[2J?├", draw("report", self.write("s.json", json.dumps(document)), "--draw")
        )

    def test_a_large_circuit_says_what_is_left_out(self):
        gates = [
            f"cz q[{7 * k % 156}], q[{(7 * k + 1 + k % 3) % 156}];"
            if k % 2
            else f"sx q[{k % 156}];"
            for k in range(10_000)
        ]
        head = 'OPENQASM 3.0; include "stdgates.inc"; qubit[156] q;\n'
        file = self.write("large.qasm", head + "\n".join(gates))
        text = draw("report", file, "--draw")
        self.assertLess(text.count("\n"), 220)
        shown = gates_drawn(text)
        self.assertEqual(set(shown), set(range(32)))
        count = sum(1 / (1 + len(others)) for pins in shown.values() for _, others in pins)
        left_out = f"124 of the 156 qubits and {10_156 - count:.0f} of the 10156 operations"
        self.assertIn(left_out, " ".join(text.split()))
        self.assertRegex(text, r"┤● with q\d+├")

        text = draw("report", file, "--draw-all", width=5000)
        self.assertEqual([text.count(mark) for mark in ("SX", "●", "Left")], [5000, 10_000, 0])


if __name__ == "__main__":
    unittest.main()
