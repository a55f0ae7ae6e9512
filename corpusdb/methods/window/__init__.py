"""The sliding-window tagger of Sánchez-Villamil, Forcada and Carrasco (2004).

A *window* is a word's ambiguity class together with its *context*: the classes of a few words to its left and right.
Training estimates how often each tag stands in each context. These are the paper's *effective counts*. A word then
takes whichever of its tags has the highest count in its context.

- `classes` turns text into windows.
- `learner` estimates the counts, and `overrides` reads a user's own decisions.
- `decision` chooses the tag for a window. `tagger` does so for a text, and `machine` for every possible window.
"""
