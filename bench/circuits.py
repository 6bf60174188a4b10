"""Compiling one QAOA layer for a device, beside Qiskit's level 3 and pytket."""

import ast
import csv
import json
import math
import statistics
import time
from pathlib import Path
from typing import Any

import instances
from harness import Harness
from pytket import Circuit, OpType
from pytket.passes import AutoRebase, GreedyPauliSimp
from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import SparsePauliOp
from qiskit.transpiler import CouplingMap

GAMMA = 0.1234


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


def read_terms(model: Path) -> tuple[int, dict[tuple[int, ...], float]]:
    terms = {ast.literal_eval(key): float(c) for key, c in json.loads(model.read_text()).items()}
    terms.pop((), None)
    return 1 + max(map(max, terms)), terms


def qiskit_layer(model: Path) -> QuantumCircuit:
    qubits, terms = read_terms(model)
    cost = SparsePauliOp.from_sparse_list([("Z" * len(s), s, c) for s, c in terms.items()], qubits)
    circuit = QuantumCircuit(qubits)
    circuit.append(PauliEvolutionGate(cost, GAMMA), circuit.qubits)
    return circuit


def pytket_layer(model: Path) -> QuantumCircuit:
    """By GreedyPauliSimp. Any permutation at its end is free, as it is for the others."""
    qubits, terms = read_terms(model)
    simplified = Circuit(qubits)
    for spins, coefficient in terms.items():
        simplified.add_gate(OpType.PhaseGadget, 2 * GAMMA * coefficient / math.pi, list(spins))
    GreedyPauliSimp().apply(simplified)
    AutoRebase({OpType.CX, OpType.Rz, OpType.Rx}, allow_swaps=True).apply(simplified)
    circuit = QuantumCircuit(qubits)
    for command in simplified.get_commands():
        gate = getattr(circuit, command.op.type.name.lower())
        gate(*(math.pi * turn for turn in command.op.params), *(q.index[0] for q in command.qubits))
    return circuit


def level_3(layer: QuantumCircuit, couplers: CouplingMap | None) -> tuple[int, int, float]:
    """Gives the CZ count and depth, and the seconds of transpiling alone."""
    circuit = QuantumCircuit(layer.num_qubits)
    circuit.h(circuit.qubits)
    circuit.compose(layer, inplace=True)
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


def compile_layer(
    harness: Harness, model: Path, device: object, goal: str = "gates"
) -> tuple[dict[str, Any], float]:
    flags = ["--device", device, "--optimize", goal, "-o", harness.folder / "layer.qasm"]
    process = harness.qopt("compile", "examples/layer.qopt", *flags, P=model)
    return json.loads(process.output), process.seconds


def measure_rows(harness: Harness, data: Path) -> None:
    chips = {
        "fez": data / "devices" / "ibm" / "conf_fez.json",
        "cepheus": data / "devices" / "rigetti" / "cepheus-1-108q.json",
    }
    ratios: dict[bool, list[float]] = {False: [], True: []}
    print("\n| Cost | Device | CZ | Best peer | Depth | Qiskit | pytket | Seconds | Qiskit |")
    layers: dict[Path, QuantumCircuit] = {}
    with (data / "layers" / "peers.csv").open() as file:
        for row in csv.DictReader(file):
            model, chip = data / "layers" / row["file"], chips.get(row["device"])
            couplers = chip and live_couplers(chip)
            few, seconds = compile_layer(harness, model, chip or "all:100")
            shallow, depth_seconds = compile_layer(harness, model, chip or "all:100", "depth")
            count, depth = few["two_qubit_gates"], shallow["two_qubit_depth"]
            seconds = max(seconds, depth_seconds)
            _, qiskit_depth, qiskit_seconds = min(
                (level_3(qiskit_layer(model), couplers) for _ in range(harness.repeats)),
                key=lambda outcome: outcome[2],
            )
            if model not in layers:
                layers[model] = pytket_layer(model)
            _, pytket_depth, _ = level_3(layers[model], couplers)
            ratios[chip is not None].append(count / int(row["best"]))
            missed = (
                count > int(row["best"])
                or depth > min(qiskit_depth, pytket_depth)
                or seconds > 3 * qiskit_seconds + 2
            )
            harness.failures += missed
            print(
                f"| {model.stem} | {row['device']} | {count} | {row['best']} | {depth} "
                f"| {qiskit_depth} | {pytket_depth} | {seconds:.2f} | {qiskit_seconds:.2f} |"
                + " MISSED"
                * missed,
                flush=True,
            )
    for on_chip, name, bar in ((False, "all pairs coupled", 0.88), (True, "the two chips", 0.60)):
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
