"""Speed and memory, as ratios to KenLM and NLTK in the same run: python -m benchmarks."""
