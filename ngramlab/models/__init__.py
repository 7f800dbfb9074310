"""The shape that all models share. The estimators are in `classical` and `low_rank`."""
