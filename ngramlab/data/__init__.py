"""What is in memory: corpora, pairs, vocabularies and tokenizers."""
