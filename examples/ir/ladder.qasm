// A rotation about ZZ, written as a ladder of CNOTs.
OPENQASM 3.0;
include "stdgates.inc";
input float gamma;
qubit[2] q;
bit[2] c;
h q;
cx q[0], q[1];
rz(2 * gamma) q[1];
cx q[0], q[1];
rx(0.8) q;
c = measure q;
