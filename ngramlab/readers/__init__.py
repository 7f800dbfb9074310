"""Files to data: bytes and encodings, text, tables and sheets; and tables out."""
