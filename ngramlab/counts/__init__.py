"""Sorted n-gram tables and the counts that estimators read from them."""
