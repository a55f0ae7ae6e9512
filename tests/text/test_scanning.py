"""The tokeniser's kernels against plain Python."""

import re
from itertools import pairwise

import numpy as np
import pyarrow as pa
from hypothesis import given, settings
from hypothesis import strategies as st

from corpusdb.native.arrays import utf8_buffers
from corpusdb.text import scanning
from corpusdb.text.terminal import SEPARATORS, TERMINAL_CODE

NUMBERS = st.lists(st.integers(0, 9), max_size=40)


def int32(values):
    return np.array(values, np.int32)


CHARACTERS = st.text(SEPARATORS + "aé語😀¡", max_size=12)
CODE_PARTS = ["\x1b", "\x1b[", "\x1b]", "\x1b(", "\x1b\\", "\x07", *"07;?@Bm~ /=é\n"]
CODES = st.lists(st.sampled_from(CODE_PARTS), max_size=30).map("".join)


@settings(max_examples=200)
@given(st.lists(CHARACTERS | CODES, max_size=5))
def test_a_chunk_is_a_run_of_characters_with_the_white_space_after_it(texts):
    chunks = scanning.find_chunks(*utf8_buffers(pa.array(texts, pa.string())))
    found = [chunks.data[start:end].tobytes().decode() for start, end in pairwise(chunks.offsets)]
    space = f"(?:{TERMINAL_CODE}|[{SEPARATORS}])"
    expected = [re.findall(f"[^{SEPARATORS}]+{space}*|{space}+", text) for text in texts]
    assert [found[start:end] for start, end in pairwise(chunks.text_offsets)] == expected


@given(st.lists(st.integers(0, 2), max_size=40))
def test_chunks_are_replaced_by_their_tokens(chunks):
    rows_by_chunk = [[(1, 2, 3, 4)], [], [(5, 6, 7, 8), (9, 10, 11, 12)]]
    known = scanning.ChunkTokens(spans=int32([[0, 1], [1, 1], [1, 3]]), rows=int32(rows_by_chunk[0] + rows_by_chunk[2]))
    tokens, text_offsets = scanning.expand_chunks(int32(chunks), np.array([0, len(chunks)]), known)
    expected = [row for chunk in chunks for row in rows_by_chunk[chunk]]
    assert list(zip(*tokens, strict=True)) == expected
    assert text_offsets.tolist() == [0, len(expected)]


@given(NUMBERS)
def test_values_are_renumbered_in_the_order_of_their_first_use(values):
    ids = int32(values)
    old = scanning.renumber(ids, 10)
    assert old.tolist() == list(dict.fromkeys(values))
    assert old[ids].tolist() == values


@given(NUMBERS, st.integers(0, 15))
def test_tokens_are_found_by_any_of_their_roles(roles, bits):
    expected = [token for token, own in enumerate(roles) if own & bits]
    assert scanning.tokens_with(int32(roles), bits).tolist() == expected


@given(st.sets(st.integers(0, 9)))
def test_deleted_tokens_leave_no_gap(deleted):
    tokens = scanning.Tokens(*(int32(range(10)) for _ in scanning.Tokens._fields))
    remaining = scanning.delete_tokens(tokens, np.array(sorted(deleted), np.int64))
    for column in remaining:
        assert column.tolist() == [token for token in range(10) if token not in deleted]


def test_sentences_and_starts_are_counted_within_each_document():
    widths = [2, 3, 1, 4, 5]
    documents = scanning.Documents(ids=[7, 8, 9], offsets=[0, 3, 3, 5], indents=[1, 0, 0])
    locations = scanning.locate_tokens(documents, sentence_offsets=[0, 2, 3, 5], widths=int32(widths))
    assert locations.doc_id.tolist() == [7, 7, 7, 9, 9]
    assert locations.sentence.tolist() == [1, 1, 2, 1, 1]
    assert locations.position.tolist() == [1, 2, 1, 1, 2]
    assert locations.start.tolist() == [1, 3, 6, 0, 4]
