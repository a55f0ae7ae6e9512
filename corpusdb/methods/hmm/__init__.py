"""The baseline of Sánchez-Villamil et al.: a bigram hidden Markov model that emits ambiguity classes."""
