"""The estimators with one lower distribution, each in a file of its name."""
