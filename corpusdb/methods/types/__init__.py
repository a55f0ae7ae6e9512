"""Lee, Haghighi and Barzilay: one tag per word type, found by Gibbs sampling, from raw text alone."""

from corpusdb.methods.types.learner import Options, learn
from corpusdb.methods.types.tagger import TypesTagger as Tagger

__all__ = ["Options", "Tagger", "learn"]
