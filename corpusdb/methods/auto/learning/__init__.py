"""The parts of the learner. Tagging imports none of them."""
