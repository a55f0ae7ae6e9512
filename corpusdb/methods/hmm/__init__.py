"""The baseline of Sánchez-Villamil et al.: a bigram hidden Markov model that emits ambiguity classes."""

from corpusdb.methods.hmm.learner import Options, learn
from corpusdb.methods.hmm.tagger import Tagger

__all__ = ["Options", "Tagger", "learn"]
