"""Our own method: a hidden Markov model, guided by a language pack, teaches a fast five-word linear model."""
