"""Text and tables in: corpora, pairs, vocabularies, file readers and named data sets."""
