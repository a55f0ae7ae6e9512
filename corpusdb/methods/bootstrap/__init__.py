"""Zhao and Marcus (2011): find function words and affixes by their diversity, then tag with no pack at all."""

from corpusdb.methods.bootstrap.learner import Options, learn
from corpusdb.methods.functional import Tagger

__all__ = ["Options", "Tagger", "learn"]
