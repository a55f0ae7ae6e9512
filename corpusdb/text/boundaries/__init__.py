"""Deciding where sentences end, from the punctuation, the white space and the next word. Start with `ends.py`.

The rules never see a token's text, only its roles: one integer, with a bit for each thing that the token can do at a
boundary. So a rule is a few array operations on the tokens that it may concern.

In the rules' examples, | marks the end of a sentence. tests/text/boundaries/test_ends.py has each of them.
"""
