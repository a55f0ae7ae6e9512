"""Our own Parquet writer, for the files of tokens."""
