"""Zhao and Marcus (2009): acquire an open-class lexicon, and learn rules, from a closed-class lexicon alone."""
