"""Running a bloq's decomposition: into a cirq circuit, or on a sparse state."""
