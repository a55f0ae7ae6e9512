"""The names that `ingest` imports from here. They are defined in `metadata_values`."""

from corpusdb.formats.common.metadata_values import first_stray, ids_of, made_text

__all__ = ["first_stray", "ids_of", "made_text"]
