import numpy as np
import pytest

from corpusdb.methods.auto.learning import adagrad

TOKENS = 200
FORMS = 10
TAGS = 4
GROUPS = 3
SLOT_OFFSETS = np.array([-2, -1, 0, 1, 2])
ROWS_PER_SLOT = 9
ROWS = 1 + 8 * ROWS_PER_SLOT


@pytest.fixture
def examples():
    random = np.random.default_rng(0)
    windows = random.integers(-1, FORMS, (TOKENS, 5), dtype=np.int32)
    windows[:, 2] = random.integers(FORMS, size=TOKENS)
    return adagrad.Examples(
        windows=windows,
        places=random.integers(3, size=TOKENS, dtype=np.int8),
        target_rows=random.integers(20, size=TOKENS),
        targets=random.dirichlet(np.ones(TAGS), 20).astype(np.float32),
    )


@pytest.fixture
def features():
    random = np.random.default_rng(1)
    starts = 1 + ROWS_PER_SLOT * np.arange(8)
    rows = starts[:5] + random.integers(ROWS_PER_SLOT, size=(FORMS + 1, 5))
    rows[random.random(rows.shape) < 0.2] = 0
    return adagrad.Features(
        rows=rows.astype(np.int32),
        groups=random.integers(GROUPS, size=FORMS + 1, dtype=np.int32),
        bias=random.normal(size=(FORMS, TAGS)).astype(np.float32),
        slot_offsets=SLOT_OFFSETS,
        pair_starts=starts[5:],
        group_count=GROUPS,
    )


def new_parameters():
    return adagrad.Parameters(
        weights=np.zeros((ROWS, TAGS), np.float32),
        squared_gradients=np.ones(ROWS, np.float32),
        learning_rates=np.full(ROWS, 0.3, np.float32),
        tag_counts=np.zeros((ROWS, TAGS), np.int32),
    )


def plain_epoch(examples, features):
    """The parameters after one epoch with no dropout."""
    parameters = new_parameters()
    for window, place, target_row in zip(examples.windows, examples.places, examples.target_rows, strict=True):
        target = examples.targets[target_row]
        before, own, after = features.groups[window[1:4]]
        pair_rows = features.pair_starts + own * GROUPS + np.array([before, after, place])
        active = np.append(features.rows[window, np.arange(5)], pair_rows)
        active = active[active != 0]
        parameters.tag_counts[active, target.argmax()] += 1

        odds = np.exp(features.bias[window[2]] + parameters.weights[active].sum(0))
        gradient = target - odds / odds.sum()
        parameters.squared_gradients[active] += gradient @ gradient
        steps = parameters.learning_rates[active] / np.sqrt(parameters.squared_gradients[active])
        parameters.weights[active] += np.outer(steps, gradient)
    return parameters


def test_an_epoch_equals_plain_adagrad(examples, features):
    expected = plain_epoch(examples, features)
    found = new_parameters()
    adagrad.run_epoch(examples, features, found, adagrad.EpochSettings(counts_tags=True, dropout=0.0, seed=0))
    assert np.allclose(found.weights, expected.weights, atol=1e-4)
    assert np.allclose(found.squared_gradients, expected.squared_gradients, atol=1e-4)
    assert found.tag_counts[1:].tolist() == expected.tag_counts[1:].tolist()


def test_rows_that_are_dropped_out_are_counted_but_learn_nothing(examples, features):
    found = new_parameters()
    adagrad.run_epoch(examples, features, found, adagrad.EpochSettings(counts_tags=True, dropout=1.0, seed=0))
    assert not found.weights.any()
    assert found.tag_counts.sum() == 8 * TOKENS


@pytest.mark.parametrize("workers", [1, 2])
def test_batches_and_workers_change_no_bit(examples, features, monkeypatch, workers):
    settings = adagrad.EpochSettings(counts_tags=True, dropout=0.3, seed=5)
    expected = new_parameters()
    adagrad.run_epoch(examples, features, expected, settings)

    monkeypatch.setattr(adagrad, "_BATCH_TOKENS", 7)
    found = new_parameters()
    adagrad.run_epoch(examples, features, found, settings, workers=workers)
    assert [array.tolist() for array in found] == [array.tolist() for array in expected]
