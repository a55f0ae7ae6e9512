"""What a pack says about morphological features. Each of its three files has a module, and becomes a model's table.

`paradigms` gives a word its possible readings, `lemmas` says which of them its lemma allows, and `rules` chooses among
them in a sentence. `notation` is what the three share. docs/features.md describes the files.
"""
