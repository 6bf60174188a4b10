"""Small inputs for the fuzzers to start from, by fuzzer and then by name."""

import bz2
import gzip
import io
import json
import lzma
import struct
import zipfile
from itertools import chain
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
    "qplib": "name\nQBL\nmaximize\n2\n1\n1\n2 1 4.5\n0\n1\n1 -2\n0.5\n2\n1 1 1\n1 2 3\n1e20\n"
    "-1e20\n0\n3\n0\n0\n0\n0\n0\n0\n0\n0\n0\n",
    "table": "Title\nname,cost,size\nfirst,1.5,2\nsecond,3,4\n",
}
GRAPHS = {"dimacs", "rudy", "mtx", "edges", "gml", "graphml", "graph-json", "graph6", "metis"}
GRAPHS |= {"adjlist"}
SAMPLES = ROOT / "test" / "formats"


def sample(name):
    return (SAMPLES / "files" / name).read_bytes()


def array(kind, shape, data):
    header = repr({"descr": kind, "fortran_order": False, "shape": shape}).encode()
    return b"\x93NUMPY\1\0" + struct.pack("<H", len(header)) + header + data


def zipped(members, method=zipfile.ZIP_STORED):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", method) as opened:
        for name, content in members.items():
            opened.writestr(name, content)
    return archive.getvalue()


def sparse(layout, shape, **indices):
    arrays = {name: array("|i1", (len(data),), data) for name, data in indices.items()}
    arrays |= {"format": array("|S3", (), layout), "shape": array("|i1", (2,), b"\2\2")}
    arrays |= {"data": array("|i1", shape, b"\3\xfe")}
    return zipped({f"{name}.npy": content for name, content in arrays.items()})


MORE_FILES = {
    "lp": [path.read_bytes() for path in sorted(SAMPLES.glob("*/*.lp"))],
    "mps": [path.read_bytes() for path in sorted(SAMPLES.glob("*/*.mps"))],
    "qplib": [path.read_bytes() for path in sorted(SAMPLES.glob("*/*.qplib"))],
    "matrix": [sample("matrix_with_size.txt"), "id,a,,b,note\n1,2,,1,x\n2,3,,-3,y\n"],
    "mtx": ["%%MatrixMarket matrix array real symmetric\n2 2\n0\n1.5\n0\n"],
    "edges": [sample("edges_with_count.txt"), "Zürich Bern\nZu\u0308rich Bern.\n"],
    "coo": [sample("dimod_coo.txt"), "# offset: 2\ni,j,value\na,a,1\na,b,-2\n"],
    "qubist": [sample("ising_qubist.qh")],
    "dict": [
        sample("qubo_python_dict.txt"),
        "({'a': np.float64(1.0)}, {('a', (1, 2)): -2}, 0.5)",
        '{"h": [1, 2], "J": {"0,1": 3}, "sense": "max"}',
    ],
    "matrix-json": [sample("qubo_rows.json"), "array([[0, 2], [2, 0]], dtype=int8)"],
    "bqpjson": [sample("bqpjson.json")],
    "openqaoa": [sample("openqaoa_terms.json")],
    "pauli": [
        sample("paulis.txt"),
        "(3+0j) [] +\n1.5 [Z0 Z2]",
        "SparsePauliOp(['IZ', 'ZZ'], coeffs=[1. +0.j, 2e-1+0.j])",
        "[('ZZ', [0, 2], 1.5)]",
    ],
    "numpy": [
        sample("qubo.npy"),
        array("<f2", (2, 3), bytes(12)),
        zipped({"J.npy": sample("qubo.npy"), "h.npy": array(">i2", (4,), bytes(8))}),
        sparse(b"csr", (2,), indptr=b"\0\1\2", indices=b"\1\0"),
        sparse(b"bsr", (2, 1, 1), indptr=b"\0\1\2", indices=b"\1\0"),
        sparse(b"coo", (2,), row=b"\0\1", col=b"\1\0"),
        sparse(b"dia", (1, 2), offsets=b"\1"),
    ],
    "dimod": [
        sample("model.bqm"),
        sample("model.cqm"),
        zipfile.ZipFile(io.BytesIO(sample("model.cqm"))).read("objective"),
    ],
    "tsplib": [
        sample("four.tsp"),
        "DIMENSION: 3\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: UPPER_ROW\n"
        "EDGE_WEIGHT_SECTION\n1 2\n3\n",
    ],
    "gml": [sample("graph.gml"), 'graph [ node [ id 1 label "&#252;&amp;" graphics [ x 1 ] ] ]'],
    "graphml": [
        '<graphml><key id="w" for="edge" attr.name="weight"><default>2</default></key><graph>'
        '<node id="a"/><node id="b"/><edge source="a" target="b"><data key="w">1.5</data></edge>'
        "</graph></graphml>"
    ],
    "graph-json": [
        sample("graph_node_link.json"),
        sample("graph_edge_list.json"),
        '{"nodes": [{"id": "a"}, {"id": "b"}], "adjacency": [[{"id": "b"}], [{"id": "a"}]]}',
        "{0: {1: {'weight': 2}}, 1: [0, 2]}",
    ],
    "graph6": [sample("graph.g6"), ">>sparse6<<:Fa@x^\n"],
    "metis": [sample("metis.graph"), "3 1 11\n2 3 7\n5\n1 1 7\n"],
    "adjlist": ["a b c\nb c\nd\n"],
}
FUZZED_BOTH_WAYS = {"matrix", "mtx", "matrix-json", "numpy", "tsplib"}


def encoded(content):
    return content.encode() if isinstance(content, str) else content


def headed(names, contents):
    return [f"{name}\n".encode() + encoded(content) for name in names for content in contents]


def first_lines(name):
    if name in FUZZED_BOTH_WAYS:
        return f"{name} graph", f"{name} binary"
    return (f"{name} graph" if name in GRAPHS else name,)


CONTENTS = {name: [text] for name, text in FILES.items()}
for reader, contents in MORE_FILES.items():
    CONTENTS.setdefault(reader, []).extend(contents)
READERS = {name: headed(first_lines(name), contents) for name, contents in CONTENTS.items()}
READERS["detection"] = headed(("a", "a graph", "a spin"), chain(*CONTENTS.values()))
READERS["packed"] = headed(
    ("a",),
    [pack(TRIPLETS.encode()) for pack in (gzip.compress, bz2.compress, lzma.compress)]
    + [b"\x28\xb5\x2f\xfd\x20\x04\x21\0\0-1\n\n", zipped({"a.qs": TRIPLETS}, zipfile.ZIP_DEFLATED)],
)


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

CIRCUITS = [
    "qasm\n" + (ROOT / "examples" / "ir" / "ladder.qasm").read_text(),
    'qasm\nOPENQASM 2.0;\ninclude "qelib1.inc";\ngate g(t) a,b { cu3(t,pi/2,-t^2) a,b; sdg b; }\n'
    "qreg q[3];creg c[2];\nh q;g(sin(1)) q[0],q[2];ccx q[0],q[1],q[2];measure q[2] -> c[0];",
    "qasm\nOPENQASM 3;\nconst float a = 1;\nctrl(2) @ inv @ pow(2) @ ry(a) $0, $1, $5;\n",
    "quil\nDECLARE ro BIT[1]\nDECLARE g REAL[1]\nRX(pi/2) 0\nRZ(2*g) 1\nCZ 0 1\nMEASURE 1 ro[0]\n",
    'ionq\n{"gateset": "native", "qubits": 2, "circuit": [{"gate": "gpi2", "target": 0, '
    '"phase": 0.1}, {"gate": "zz", "targets": [0, 1], "angle": 0.2}]}',
    "pauli-rotations\n0.5 * XYI - 0.25 * IZZ\n",
]

SEEDS = {
    "Circuits": {"circuits": CIRCUITS},
    "Readers": READERS,
    "Devices": {"devices": [IBM, documents(QCS), documents(IONQ)]},
    "Manifests": {"manifests": [documents(MANIFEST, counts) for counts in COUNTS]},
    "Programs": {"programs": PROGRAMS},
}
