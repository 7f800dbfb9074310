"""Several Partial Low-Rank models, each with its own view of the context, blended."""
