"""Aone and Hausman: Brill's unsupervised transformation rules, with an annotator and hybrid training."""
