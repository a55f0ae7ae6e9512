"""Aone and Hausman: Brill's unsupervised transformation rules, with an annotator and hybrid training."""

from corpusdb.methods.brill.learner import Options, learn
from corpusdb.methods.brill.tagger import BrillTagger as Tagger

__all__ = ["Options", "Tagger", "learn"]
