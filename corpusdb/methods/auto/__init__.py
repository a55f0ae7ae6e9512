"""Our own method: a hidden Markov model, guided by a language pack, teaches a fast five-word linear model."""

from corpusdb.methods.auto.learner import Options, learn
from corpusdb.methods.auto.tagger import AutoTagger as Tagger

__all__ = ["Options", "Tagger", "learn"]
