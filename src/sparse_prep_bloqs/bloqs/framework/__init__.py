"""What all bloqs are built from: one description for a circuit and its counts."""
