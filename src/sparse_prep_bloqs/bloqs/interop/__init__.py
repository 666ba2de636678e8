"""Running a decomposition gate by gate, and writing it as cirq operations."""
