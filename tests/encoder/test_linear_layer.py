import numpy as np
import pytest

from corpusdb.encoder.linear_layer import LinearLayer


def test_probabilities_are_the_softmax_of_the_standardised_vector():
    weights = np.array([[1, 0], [0, 0], [0, np.log(3)]], np.float32)
    layer = LinearLayer(mean=np.array([1, 0], np.float32), variance=np.array([4, 1], np.float32), weights=weights)
    [[first, second]] = layer.probabilities(np.array([[5, 9]], np.float32))
    assert first == pytest.approx(np.exp(2) / (np.exp(2) + 3))
    assert first + second == pytest.approx(1)


def test_200_tokens_weigh_as_much_as_the_usual_statistics():
    layer = LinearLayer.blank(dimensions=1, tags=2).standardised_for(np.array([[1], [7]] * 100, np.float32))
    assert (layer.mean[0], layer.variance[0]) == pytest.approx(((4 + 0) / 2, (9 + 1) / 2))


def test_fitting_learns_the_tags_and_firmness_holds_it_back():
    vectors = np.random.default_rng(0).standard_normal((20_000, 4), np.float32)
    tags = (vectors[:, 0] > vectors[:, 1]).astype(int)
    free, firm = (LinearLayer.blank(dimensions=4, tags=2).fitted(vectors, tags, firmness) for firmness in (0, 10))
    assert np.mean(free.probabilities(vectors).argmax(1) == tags) > 0.97
    assert np.abs(firm.weights[:-1]).max() < np.abs(free.weights[:-1]).max() / 5
