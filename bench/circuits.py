"""Compiling one QAOA layer for a device, beside Qiskit's level 3."""

import ast
import csv
import json
import statistics
import time
from pathlib import Path
from typing import Any

import instances
from harness import Harness
from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import SparsePauliOp
from qiskit.transpiler import CouplingMap


def live_couplers(device: Path) -> CouplingMap:
    """The largest connected part of a chip, read apart from qopt's own reader."""
    if device.name.startswith("conf_"):
        properties = json.loads(device.with_name(device.name.replace("conf", "props")).read_text())
        pairs = [
            gate["qubits"]
            for gate in properties["gates"]
            if gate["gate"] == "cz"
            and all(p["value"] < 1 for p in gate["parameters"] if p["name"] == "gate_error")
        ]
    else:
        instructions = json.loads(device.read_text())["provider"]["specs"]["instructions"]
        sites = next(entry["sites"] for entry in instructions if entry["name"] == "CZ")
        pairs = [site["node_ids"] for site in sites if site["characteristics"][0]["error"] < 1]
    couplers = CouplingMap(pairs)
    couplers.make_symmetric()
    return couplers.reduce(sorted(int(node) for node in couplers.largest_connected_component()))


def qiskit_level_3(model: Path, couplers: CouplingMap | None) -> tuple[int, int, float]:
    """Gives the CZ count and depth, and the seconds of transpiling alone."""
    terms = {ast.literal_eval(key): float(c) for key, c in json.loads(model.read_text()).items()}
    qubits = 1 + max(max(spins) for spins in terms if spins)
    cost = SparsePauliOp.from_sparse_list(
        [("Z" * len(spins), spins, c) for spins, c in terms.items() if spins], qubits
    )
    circuit = QuantumCircuit(qubits)
    circuit.h(circuit.qubits)
    circuit.append(PauliEvolutionGate(cost, 0.1234), circuit.qubits)
    circuit.rx(0.6, circuit.qubits)
    circuit.measure_all()
    start = time.perf_counter()
    result = transpile(
        circuit,
        coupling_map=couplers,
        basis_gates=["cz", "rz", "sx", "x"],
        optimization_level=3,
        seed_transpiler=1,
    )
    seconds = time.perf_counter() - start
    return result.count_ops()["cz"], result.depth(lambda step: step.name == "cz"), seconds


def compile_layer(harness: Harness, model: Path, device: object) -> tuple[dict[str, Any], float]:
    flags = ["--device", device, "-o", harness.folder / "layer.qasm"]
    process = harness.qopt("compile", "examples/layer.qopt", *flags, P=model)
    return json.loads(process.output), process.seconds


def measure_rows(harness: Harness, data: Path) -> None:
    chips = {
        "fez": data / "devices" / "ibm" / "conf_fez.json",
        "cepheus": data / "devices" / "rigetti" / "cepheus-1-108q.json",
    }
    ratios: dict[bool, list[float]] = {False: [], True: []}
    print("\n| Cost | Device | CZ | Best peer | Depth | Seconds | Qiskit: CZ | Depth | Seconds |")
    with (data / "layers" / "peers.csv").open() as file:
        for row in csv.DictReader(file):
            model, chip = data / "layers" / row["file"], chips.get(row["device"])
            ours, seconds = compile_layer(harness, model, chip or "all:100")
            count, depth, their_seconds = min(
                (
                    qiskit_level_3(model, chip and live_couplers(chip))
                    for _ in range(harness.repeats)
                ),
                key=lambda outcome: outcome[2],
            )
            ratios[chip is not None].append(ours["two_qubit_gates"] / int(row["best"]))
            missed = ratios[chip is not None][-1] > 1 or seconds > their_seconds + 1
            harness.failures += missed
            print(
                f"| {model.stem} | {row['device']} | {ours['two_qubit_gates']} | {row['best']} "
                f"| {ours['two_qubit_depth']} | {seconds:.2f} | {count} | {depth} "
                f"| {their_seconds:.2f} |" + " MISSED" * missed,
                flush=True,
            )
    for on_chip, name, bar in ((False, "all pairs coupled", 0.95), (True, "the two chips", 0.75)):
        harness.show(
            f"CZ over the best peer's, {name}", statistics.geometric_mean(ratios[on_chip]), "", bar
        )


def measure_growth(harness: Harness) -> None:
    for device in ("all:144", "grid:12x12"):
        for degree in (2, 3):
            few, many = (
                compile_layer(
                    harness, instances.sparse(144, terms, degree).write(harness.folder), device
                )[1]
                for terms in (1000, 10_000)
            )
            work = f"10,000 terms of degree {degree} over 1,000, on {device}"
            harness.show(work, many / few, "times", 30)


def measure(harness: Harness, data: Path) -> None:
    if data.is_dir():
        measure_rows(harness, data)
    else:
        print(f"\nThere is no public data in {data}, so gate counts are not compared.")
    measure_growth(harness)
