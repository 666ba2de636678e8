"""Running a bloq's gates: into a cirq circuit, into an OpenQASM file, or on a sparse state."""
