"""A stand-in for XLM-R, whose vectors lead the shipped linear layer to the tags of the ready English model."""

from functools import cache

import numpy as np

from corpusdb import Model
from corpusdb.encoder.linear_layer import LinearLayer
from corpusdb.tagsets.upos import UPOS

LEAD = 30  # of the wanted tag's score


@cache
def english():
    return Model.ready("en")


class FakeEncoder:
    device = "cpu"

    def __init__(self):
        self.tokens_read = 0
        self.opinions = {}  # words to which it gives another tag

    def tags_of(self, text):
        tags = np.array([UPOS.index(tag) for tag in english().tags])[english()._tagger.tag(text).tags]
        for word, tag in self.opinions.items():
            tags[(text.words == word).to_numpy()[text.ids]] = UPOS.index(tag)
        return tags

    def vectors(self, text, advance):
        layer = LinearLayer.shipped()
        weights = layer.weights[:-1]
        inverse = np.linalg.pinv(weights, rcond=1e-2)
        noise = np.random.default_rng(0).standard_normal((len(text), len(weights)), np.float32)
        standardised = noise - noise @ weights @ inverse + LEAD * inverse[self.tags_of(text)]
        self.tokens_read += len(text)
        advance(len(text))
        return (layer.mean + standardised * np.sqrt(layer.variance)).astype(np.float16)
