"""The estimators whose contexts mix several distributions, and their factors."""
