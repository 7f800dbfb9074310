"""The estimators: one file for each family, over one base."""
