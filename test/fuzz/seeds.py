"""Small inputs for the fuzzers to start from, by fuzzer and then by name."""

import json
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
TRIPLETS = "3 4\n1 1 2.5\n2 2 -3\n1 2 2\n2 3 -3.5\n"
BQM = {
    "type": "BinaryQuadraticModel",
    "version": {"bqm_schema": "3.0.0"},
    "use_bytes": False,
    "num_variables": 3,
    "num_interactions": 2,
    "variable_labels": ["a", 1, [2, "b"]],
    "variable_type": "SPIN",
    "offset": 0.5,
    "linear_biases": [1, -2.5, 0],
    "quadratic_biases": [4, -7],
    "quadratic_head": [0, 1],
    "quadratic_tail": [1, 2],
}
FILES = {
    "hubo-json": '{"()": 1.5, "(2,)": "-2", "(2, 0, 1)": 5e-1}',
    "lp": "\\ note\nMaximize\n obj: 2.5 a - 3 b + z + [ 8 a * b - n ^ 2 ]/2\nSubject To\n"
    " room: a + 2 b + n <= 3\n link: z - 2 a = 1\nBounds\n -2 <= n <= 5\n z free\n"
    "Binary\n a b\nGeneral\n n\nEnd\n",
    "mps": "NAME t\nOBJSENSE\n MAX\nROWS\n N cost\n L room\n G some\nCOLUMNS\n"
    " M 'MARKER' 'INTORG'\n a cost 2.5 room 1\n b cost -3 some 2\n M 'MARKER' 'INTEND'\n"
    "RHS\n r room 3 some 1\nRANGES\n g room 2\nBOUNDS\n BV s a\n UP s b 4\n"
    "QUADOBJ\n a b 4\nQCMATRIX room\n a b 1\nENDATA\n",
    "opb": "* #variable= 3 #constraint= 1\nmin: +2.5 x1 -7 x2 x3 ;\n-1 x1 +2 ~x2 >= -1 ;\n",
    "cnf": "c note\np cnf 3 3\n1 -2 0\n2\n3 0\n-1 0\n",
    "wcnf": "p wcnf 3 3 9\n2.5 1 -2 0\n9 2 3 0\n4 -1 0\n",
    "qs": "# ObjectiveOffset 0.5\n" + TRIPLETS,
    "qbsolv": "c note\np qubo 0 3 2 2\n0 0 2.5\n1 1 -3\n0 1 4\n1 2 -7\n",
    "biqmac": TRIPLETS,
    "orlib": "1\n" + TRIPLETS,
    "bqm-json": json.dumps(BQM),
    "matrix": ";a;b\na;2,5;1\nb;3;-3\n",
    "dimacs": "c note\np edge 3 2\nn 2 0.5\ne 1 3 -2.5\ne 3 2 4\n",
    "rudy": "3 2\n1 3 -2.5\n3 2 4\n",
    "mtx": "%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n1 3 -2.5\n3 2 4\n",
    "edges": 'source,target,weight\n"a, b",c,-2.5\nc,d,4\n',
    "table": "Title\nname,cost,size\nfirst,1.5,2\nsecond,3,4\n",
}
READERS = {name: [f"{name}\n{text}"] for name, text in FILES.items()}
READERS["detection"] = [f"{name}\n{text}" for name in ("graph", "model") for text in FILES.values()]


def documents(*parts):
    return "\0".join(map(json.dumps, parts))


def site(nodes, name):
    return {"node_ids": nodes, "characteristics": [{"name": name, "value": 0.98, "error": 0.01}]}


IBM = documents(
    {"backend_name": "a", "basis_gates": ["cz", "rz", "sx", "x"], "n_qubits": 3}
    | {"coupling_map": [[0, 1], [1, 0], [1, 2]], "supported_instructions": ["reset"]},
    {
        "backend_name": "a",
        "qubits": [[{"name": "readout_error", "value": 0.02}]] * 3,
        "gates": [
            {"gate": gate, "qubits": qubits, "parameters": [{"name": "gate_error", "value": 0.01}]}
            for gate, qubits in (("cz", [0, 1]), ("cz", [1, 2]), ("sx", [2]))
        ],
    },
)
QCS = {
    "name": "b",
    "architecture": {"nodes": [{"node_id": 0}, {"node_id": 4}], "edges": [{"node_ids": [0, 4]}]},
    "instructions": [
        {"name": "CZ", "sites": [site([0, 4], "fCZ")]},
        {"name": "MEASURE", "sites": [site([0], "fRO"), site([4], "fRO")]},
    ],
    "benchmarks": [{"name": "randomized_benchmark_1q", "sites": [site([0], "fRB")]}],
}
IONQ = {
    "paradigm": {"nativeGateSet": ["GPI", "GPI2", "ZZ"], "qubitCount": 4}
    | {"connectivity": {"fullyConnected": True}},
    "provider": {"fidelity": {name: {"mean": 0.99} for name in ("1Q", "2Q", "spam")}},
}
MANIFEST = {
    "format": 1,
    "emit": "qasm3",
    "bits": [{"qubit": 0, "physical": 7}, {"qubit": 1, "physical": 3}],
    "checks": [{"bit": 2, "physical": 5, "split": 0}],
    "model": {
        "variables": [{"name": "n", "upper": 4, "offset": 1, "first_qubit": 0, "weights": [1, 2]}],
        "substituted": [{"name": "z", "terms": [[2, 0]]}],
        "sense": "maximize",
        "objective": [[10], [1.5, 0, 0]],
        "constraints": [{"name": "small", "terms": [[-3], [1, 0]], "relation": "<="}],
    },
}
COUNTS = {"011": 2, "0x1": 1}, [[1, 0, 0]], {"measuredQubits": [3, 5, 7], "counts": {"001": 2}}
PROGRAMS = [
    "".join(line for line in path.open() if not line.startswith("#"))
    for folder in ("examples", "stdlib")
    for path in sorted((ROOT / folder).glob("*.qopt"))
]

SEEDS = {
    "Readers": READERS,
    "Devices": {"devices": [IBM, documents(QCS), documents(IONQ)]},
    "Manifests": {"manifests": [documents(MANIFEST, counts) for counts in COUNTS]},
    "Programs": {"programs": PROGRAMS},
}
