"""Sánchez-Villamil, Forcada and Carrasco: a sliding window of ambiguity classes chooses the tag."""

from corpusdb.methods.window.learner import Options, learn
from corpusdb.methods.window.tagger import WindowTagger as Tagger

__all__ = ["Options", "Tagger", "learn"]
