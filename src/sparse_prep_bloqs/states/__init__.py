"""States and their files. Needs numpy alone."""
