"""Helpers that know nothing of states or circuits."""
