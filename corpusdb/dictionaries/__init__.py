"""Which words does a language have, and what are their lemmas?"""
