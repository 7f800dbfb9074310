"""Partial Low-Rank, nested to any order."""
