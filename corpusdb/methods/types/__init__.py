"""Lee, Haghighi and Barzilay: one tag per word type, found by Gibbs sampling, from raw text alone."""
