"""How a model comes about: what a learner is shown of the corpora, and how its tables are stored."""
