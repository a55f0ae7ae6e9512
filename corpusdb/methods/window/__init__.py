"""Sánchez-Villamil, Forcada and Carrasco: a sliding window of ambiguity classes chooses the tag."""
