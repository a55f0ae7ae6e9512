"""Corpus search. `searcher.py` has the questions that can be asked, and is the place to start.

A query's text is parsed (`cql.py` or `simple.py`) into a tree (`syntax.py`), which is compiled to an automaton
(`automaton.py`). In each shard, the tokens are sorted into classes by the tests that they pass (`token_classes.py`),
and the automaton runs over those classes (`kernel.py`). There is no index.
"""
