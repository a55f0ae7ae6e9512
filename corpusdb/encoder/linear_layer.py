"""A softmax from the encoder's vectors to the 17 tags of Universal Dependencies.

The layer that ships has learned from our own tagger's confident tags in twelve languages; `make layer` makes it again.
It carries over to others because each language's vectors are first standardised, which takes away most of what tells
the languages apart.
"""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from corpusdb.native.arrays import Array, softmax, splitmix64

SHIPPED = Path(__file__).with_name("linear_layer.npz")
USUAL_TOKENS = 200  # the weight of the usual mean and variance, beside a text's own
STATISTICS_TOKENS = 20_000  # more would not change a text's own

# Adam (Kingma and Ba 2015), with a learning rate that falls to nothing.
EPOCHS = 3
BATCH_TOKENS = 256
LEARNING_RATE = 0.002
GRADIENT_DECAY = 0.9
SQUARE_DECAY = 0.999
EPSILON = 1e-8


@dataclass(frozen=True)
class LinearLayer:
    """Its tags are in the order of `UPOS`."""

    mean: Array  # float32 [dimension], of the vectors that it expects
    variance: Array  # likewise
    weights: Array  # float32 [dimension + 1, tag], for standardised vectors; the last row is the bias

    @classmethod
    def shipped(cls) -> "LinearLayer":
        with np.load(SHIPPED) as arrays:
            return cls(**{name: array.astype(np.float32) for name, array in arrays.items()})

    @classmethod
    def blank(cls, dimensions: int, tags: int) -> "LinearLayer":
        """A layer that has learned nothing, for vectors that are standardised already."""
        weights = np.zeros((dimensions + 1, tags), np.float32)
        return cls(np.zeros(dimensions, np.float32), np.ones(dimensions, np.float32), weights)

    def save(self, path: Path) -> None:
        np.savez_compressed(path, mean=self.mean, variance=self.variance, weights=self.weights.astype(np.float16))

    def standardised_for(self, vectors: Array) -> "LinearLayer":
        """The layer for text like this. A few tokens say too little, so their statistics lean on the usual ones."""
        some = vectors[:: len(vectors) // STATISTICS_TOKENS + 1].astype(np.float32)
        share = np.float32(len(some) / (len(some) + USUAL_TOKENS))
        mean = share * some.mean(0) + (1 - share) * self.mean
        variance = share * some.var(0) + (1 - share) * self.variance
        return replace(self, mean=mean, variance=variance)

    def inputs(self, vectors: Array) -> Array:
        """The vectors standardised, each with a 1 for the bias."""
        standardised = (vectors - self.mean) / np.sqrt(self.variance)
        return np.column_stack([standardised, np.ones(len(vectors), np.float32)])

    def probabilities(self, vectors: Array) -> Array:
        """[token, tag]."""
        batches = np.array_split(vectors, len(vectors) // BATCH_TOKENS + 1)
        return softmax(np.concatenate([self.inputs(batch) @ self.weights for batch in batches]))

    def fitted(self, vectors: Array, tags: Array, firmness: float) -> "LinearLayer":
        """The layer after learning some tokens' tags, given as indices.

        It minimises the mean cross-entropy, plus `firmness` times the squared distance from the weights that it had.
        """
        batches = []
        for epoch in range(EPOCHS):
            order = np.argsort(splitmix64(np.arange(len(tags)) + epoch * len(tags)))
            batches += [order[start : start + BATCH_TOKENS] for start in range(0, len(order), BATCH_TOKENS)]

        change = np.zeros_like(self.weights)
        mean_gradient = np.zeros_like(change)
        mean_square = np.zeros_like(change)
        for step, batch in enumerate(batches, 1):
            inputs = self.inputs(vectors[batch])
            errors = softmax(inputs @ (self.weights + change))
            errors[np.arange(len(batch)), tags[batch]] -= 1
            gradient = inputs.T @ errors / BATCH_TOKENS
            gradient[:-1] += 2 * firmness * change[:-1]

            mean_gradient += (1 - GRADIENT_DECAY) * (gradient - mean_gradient)
            mean_square += (1 - SQUARE_DECAY) * (gradient**2 - mean_square)
            direction = mean_gradient / (1 - GRADIENT_DECAY**step)
            size = np.sqrt(mean_square / (1 - SQUARE_DECAY**step)) + EPSILON
            change -= LEARNING_RATE * (1 - (step - 1) / len(batches)) * direction / size
        return replace(self, weights=self.weights + change)
