"""Scoring tags against gold ones."""
