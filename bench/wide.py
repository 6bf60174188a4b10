"""QAOA at 100 qubits and more: values, errors, training and samples."""

import json
import math
import statistics
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

import instances
import wide_cases
import wide_peers
from harness import ROOT, Harness, Process
from instances import Instance
from wide_cases import Angles, Terms, ramp

# It is timed as a whole process, as ours is.
IN_NUMPY = f"""
import pathlib, sys, time
sys.path.insert(0, {str(ROOT / "bench")!r})
import wide_cases
terms = wide_cases.read_terms(pathlib.Path(sys.argv[1]))
start = time.perf_counter()
print(wide_cases.tree_energy(terms, *wide_cases.ramp(5)), time.perf_counter() - start)
"""


class Suite:
    def __init__(self, harness: Harness, data: Path) -> None:
        self.harness = harness
        self.once = replace(harness, repeats=1)
        self.data = data
        self.heavy_hex = self.cost("heavy_hex156_a")

    def cost(self, name: str) -> Terms:
        return wide_cases.read_terms(self.data / "hardware" / f"{name}.json")

    def written(self, terms: Terms) -> Path:
        return Instance("cost", 0, terms, 0).write(self.harness.folder)

    def at(self, harness: Harness, terms: Terms, angles: Angles, *flags: str) -> Process:
        cost = self.written(terms)
        return harness.qopt(
            "run", "examples/wide.qopt", *flags, H=cost, gamma=angles[0], beta=angles[1]
        )

    def result(self, terms: Terms, angles: Angles, *flags: str) -> tuple[float, dict[str, Any]]:
        result = json.loads(self.at(self.once, terms, angles, *flags).output)
        return result["reports"]["energy"], result["stats"]

    def trained(self, terms: Terms, layers: int) -> tuple[float, dict[str, Any]]:
        process = self.once.qopt("run", "examples/wide.qopt", H=self.written(terms), p=layers)
        return process.seconds, json.loads(process.output)["reports"]

    def test_vectors(self) -> None:
        for name, layers, expected in wide_cases.TEST_VECTORS:
            process = self.at(self.harness, self.cost(name), ramp(layers))
            result = json.loads(process.output)
            is_exact = result["stats"].get("error_estimate", 0) == 0
            work = f"{name}, p = {layers}, on {result['stats']['simulator']}"
            target = 1e-8 if is_exact else 1e-3 * abs(expected)
            error = abs(result["reports"]["energy"] - expected)
            self.harness.show(f"{work}: error", error, "exact" if is_exact else "approx.", target)
            rivals = ["belief", "network"] if layers <= 5 else ["mps", "network"]
            best = min(
                self.at(self.harness, self.cost(name), ramp(layers), f"--simulator={rival}").seconds
                for rival in rivals
            )
            self.harness.show("  time over the best simulator's", process.seconds / best, "", 2)

    def beside_numpy(self) -> None:
        gamma, beta = ramp(5)
        cost = self.written(self.heavy_hex)
        ours = self.harness.qopt("run", "examples/energy.qopt", P=cost, gamma=gamma, beta=beta)
        running = json.loads(ours.output)["stats"]["seconds"]["run"]
        theirs = self.harness.fastest(sys.executable, "-c", IN_NUMPY, cost)
        energy, formulas = map(float, theirs.output.split())
        self.harness.failures += abs(energy - wide_cases.TEST_VECTORS[1][2]) > 1e-8
        show = self.harness.show
        show("heavy-hex, p = 5: the whole process", ours.seconds, "s")
        show("  speed-up over numpy's whole process", theirs.seconds / ours.seconds, "", least=1)
        show("  speed-up over numpy's formulas alone", formulas / ours.seconds, "")
        show("  speed-up of our running time over those", formulas / running, "")

    def training(self) -> None:
        show = self.harness.show
        seconds, reports = self.trained(wide_cases.regular(3, 120, 1), 5)
        show("training 3-regular, 120 nodes, p = 5", seconds, "s", 60)
        fraction = wide_cases.tree_cut_fraction(**reports["angles"])
        show("  the angles' tree cut fraction, less 0.834", fraction - 0.834, "", least=0)
        steiner = wide_cases.read_independent_set(self.data / "mis/qoblib/es60fst02.gph")
        for name, terms, layers in (("heavy-hex", self.heavy_hex, 10), ("es60fst02", steiner, 5)):
            seconds, reports = self.trained(terms, layers)
            show(f"training {name}, p = {layers}", seconds, "s", 300)
            inputs = {"H": self.written(terms), "p": layers}
            ramps = (self.once.qopt("run", "bench/ramp.qopt", offset=x, **inputs) for x in (0.5, 1))
            best = min(json.loads(each.output)["reports"]["energy"] for each in ramps)
            show("  energy below the best linear ramp's", best - reports["energy"], "", least=0)

    def fixed_angles(self) -> None:
        gains = []
        for degree, angles in wide_cases.published_angles(self.data):
            for seed in range(3):
                terms = wide_cases.regular(degree, 14 + 2 * seed, seed)
                fixed, _ = self.result(terms, angles)
                gains.append(fixed - self.trained(terms, len(angles[0]))[1]["energy"])
        work = f"least gain over published angles, of {len(gains)} graphs"
        self.harness.show(work, min(gains), "", least=-1e-7)

    def shots(self, with_peers: bool) -> None:
        show = self.harness.show
        process = self.at(self.harness, self.heavy_hex, ramp(5), "--set=shots=1000", "--seed=1")
        mean = json.loads(process.output)["reports"]["energy"]
        show("1,000 shots of heavy-hex, p = 5", process.seconds, "s", 60)
        show("  their mean's error", abs(mean / wide_cases.TEST_VECTORS[1][2] - 1), "", 0.01)
        if with_peers:
            seconds, mean = wide_peers.quimb_shots(self.heavy_hex, ramp(5), 48, 1000)
            show("  the same on quimb", seconds, "s")
            show("  its mean's error", abs(mean / wide_cases.TEST_VECTORS[1][2] - 1), "")
            show("  speed-up over quimb", seconds / process.seconds, "times")

    def error_estimates(self) -> None:
        cases = [wide_cases.small_case(number) for number in range(100)]
        exact = [self.result(*case, "--simulator=statevector")[0] for case in cases]
        for simulator in ("belief", "network"):
            results = [self.result(*case, f"--simulator={simulator}") for case in cases]
            errors = [abs(own - true) for (own, _), true in zip(results, exact, strict=True)]
            estimates = [stats["error_estimate"] for _, stats in results]
            within = sum(a <= 3 * b + 1e-9 for a, b in zip(errors, estimates, strict=True))
            ratio = statistics.median(estimates) / statistics.median(errors)
            self.harness.show(f"{simulator}: errors within three estimates", within, "", least=90)
            self.harness.show("  median estimate over median error", ratio, "", 5)
            self.harness.show("  median error", statistics.median(errors), "")
        plain = [self.result(*case, "--simulator=belief", "--region-qubits=0")[0] for case in cases]
        error = statistics.median(abs(a - b) for a, b in zip(plain, exact, strict=True))
        self.harness.show("belief without regions: median error", error, "")

    def pauli_propagation(self) -> None:
        dense: Terms = {s: c for s, c in instances.dense(24).terms.items() if len(s) == 2}
        for name, terms, angles, exact_on in (
            ("heavy-hex, p = 5", self.heavy_hex, ramp(5), "belief"),
            ("3-regular, 24 nodes, p = 3", wide_cases.regular(3, 24, 1), ramp(3, 0.5, 0.6), ""),
            ("dense, 24 qubits, p = 2", dense, ramp(2, 0.7 / math.sqrt(23), 0.5), ""),
        ):
            exact, _ = self.result(terms, angles, f"--simulator={exact_on or 'statevector'}")
            energy, stats = self.result(terms, angles, "--simulator=belief")
            self.harness.show(f"{name}: belief's error", abs(energy / exact - 1), "relative")
            self.harness.show("  its running time", stats["seconds"]["run"], "s")
            for smallest in (1e-2, 1e-3):
                seconds, energy = wide_peers.monoprop_energy(terms, angles, smallest)
                self.harness.show(f"  monoprop's error at {smallest}", abs(energy / exact - 1), "")
                self.harness.show("  its time", seconds, "s")

    def chains(self) -> None:
        graph = self.data / "mis/paper/aves-songbird-social.edges"
        flags = "--as=mis", "--method=qe_mcmc", "--target=49", "--time-limit=120"
        runs = [self.once.qopt("solve", str(graph), *flags, f"--seed={n}") for n in range(1, 6)]
        hits = sum(json.loads(each.output)["objective"] == 49 for each in runs)
        self.harness.show("qe_mcmc on 117 vertices: seeds that reach 49", hits, "of 5", least=4)
        self.harness.show("  median time", statistics.median(each.seconds for each in runs), "s")


def measure(harness: Harness, data: Path, with_peers: bool) -> None:
    suite = Suite(harness, data)
    suite.test_vectors()
    suite.beside_numpy()
    suite.shots(with_peers)
    suite.error_estimates()
    suite.fixed_angles()
    suite.training()
    if with_peers:
        suite.pauli_propagation()
    suite.chains()
