"""The `sparse-prep` command."""

from .command import main

__all__ = ["main"]
