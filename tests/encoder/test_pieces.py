import polars as pl
from hypothesis import example, given
from hypothesis import strategies as st

from corpusdb.encoder import pieces
from corpusdb.text.sentences import Sentences

FIRST_CODE = 10  # after XLM-R's own
sentences_of_piece_counts = st.lists(st.lists(st.integers(1, 12), min_size=1, max_size=90), min_size=1, max_size=6)


def batches_of(piece_counts, size):
    """Each token is a form of its own, and all of its pieces have its number as their code."""
    numbers = iter(range(sum(map(len, piece_counts))))
    text = Sentences.of_lists([[f"w{next(numbers)}" for _ in sentence] for sentence in piece_counts])
    counts = [count for sentence in piece_counts for count in sentence]
    of_forms = [[FIRST_CODE + int(form[1:])] * counts[int(form[1:])] for form in text.forms]
    return counts, list(pieces.Spans(text, pl.Series(of_forms, dtype=pl.List(pl.Int32))).batches(size))


@given(sentences_of_piece_counts, st.integers(1, 2000))
@example([[12] * 3000], 640)
def test_every_token_is_read_once_with_all_its_pieces_in_a_span_that_fits(piece_counts, size):
    counts, batches = batches_of(piece_counts, size)
    found = []
    for batch in batches:
        assert batch.pieces.shape[1] <= 512
        for token, first, count in zip(batch.tokens, batch.first_pieces, batch.piece_counts, strict=True):
            found.append((token, batch.pieces.ravel()[first : first + count].tolist()))
    assert sorted(found) == [(token, [FIRST_CODE + token] * count) for token, count in enumerate(counts)]


def test_a_sentence_is_framed_and_padded_and_sees_nothing_of_the_next():
    _, [batch] = batches_of([[1, 2], [1]], 100)
    assert batch.pieces.tolist() == [[0, 12, 2, 1, 1], [0, 10, 11, 11, 2]]


def test_the_spans_of_a_long_sentence_have_context_on_both_sides():
    _, batches = batches_of([[1] * 500], 1)
    spans = sorted((batch.pieces[0, 1] - FIRST_CODE, batch.pieces[0, -2] - FIRST_CODE) for batch in batches)
    assert spans == [(0, 207), (192, 407), (392, 499)]


def test_a_mark_loses_its_space_a_long_token_its_middle_and_none_is_left_with_no_piece():
    given_pieces = pl.Series([[6, 5], [6, 77], list(range(20, 40)), []], dtype=pl.List(pl.Int32))
    tidied = pieces.tidied(given_pieces, pl.Series([".", "ǂa", "address", "\u200b"]))
    assert tidied.to_list() == [[5], [6, 77], [20, 21, 22, 23, 24, 25, 34, 35, 36, 37, 38, 39], [3]]
