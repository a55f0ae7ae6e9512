"""The tagger of `functional`, over the word classes that were found."""

from corpusdb.methods.functional import tagger


class Tagger(tagger.Tagger):
    BORROWS_NAMES = True
