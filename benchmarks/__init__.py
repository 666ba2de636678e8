"""Speed, memory and cost figures, each beside its goal. Run `python -m benchmarks --help`."""
