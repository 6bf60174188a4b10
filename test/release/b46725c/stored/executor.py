"""Speaks protocol 1. Its counts depend on the number of shots alone, and each check passes."""

import collections
import json
import random
import sys

RANDOM_BITS = 6

assert json.loads(input()) == {"type": "hello", "protocol": 1}
limits = {"min_shots": 25, "max_shots": 40, "max_circuits": 2}
print(json.dumps({"protocol": 1, "device": "all:9", "emit": "qasm3"} | limits), flush=True)
for line in sys.stdin:
    request, counts = json.loads(line), []
    assert request["type"] == "run"
    for circuit in request["circuits"]:
        assert circuit["text"].startswith("OPENQASM 3.0;") and 25 <= circuit["shots"] <= 40
        draw, width = random.Random(circuit["shots"]), len(circuit["qubits"])
        keys = [f"{draw.getrandbits(RANDOM_BITS):0{width}b}" for _ in range(circuit["shots"])]
        counts.append(collections.Counter(keys))
    print(json.dumps({"status": "queued"}), flush=True)
    print(json.dumps({"id": request["id"], "counts": counts}), flush=True)
