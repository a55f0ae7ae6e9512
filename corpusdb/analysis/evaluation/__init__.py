"""Scoring tags against gold ones. `scoring.py` is the place to start.

Tokens are first reduced to a small table of outcomes (`outcomes.py`), from which every score is worked out.
"""
