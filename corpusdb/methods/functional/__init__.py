"""Zhao and Marcus (2009): acquire an open-class lexicon, and learn rules, from a closed-class lexicon alone."""

from corpusdb.methods.common.base import Options
from corpusdb.methods.functional.learner import learn
from corpusdb.methods.functional.tagger import FunctionalTagger as Tagger

__all__ = ["Options", "Tagger", "learn"]
