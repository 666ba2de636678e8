"""The lookup method: rows loaded from a table."""
