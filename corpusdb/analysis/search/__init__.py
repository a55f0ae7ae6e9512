"""Corpus search: a query is parsed, compiled to an automaton, and run over each shard's dictionary codes."""
