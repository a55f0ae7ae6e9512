import numpy as np
import pyarrow as pa
from hypothesis import given
from hypothesis import strategies as st

from corpusdb.languages.pack import Pack
from corpusdb.text.hashing import BASE, PRIME, document_hashes
from corpusdb.text.tokeniser import Tokeniser


def slow_hash(text):
    total = 0
    for offset, character in enumerate(text):
        total += (int.from_bytes(character.encode()) + 1) * pow(int(BASE), offset, int(PRIME))
    return total % int(PRIME)


@given(st.lists(st.text(max_size=40), min_size=1, max_size=4), st.integers(0, 20))
def test_the_parts_of_a_document_add_up_to_the_polynomial_of_its_characters(texts, early_tokens):
    doc_ids = np.arange(len(texts))
    tokens, before = Tokeniser(Pack("en").tokeniser)(pa.array(texts), doc_ids)
    documents = pa.table({"doc_id": doc_ids, "space_before": before})
    if early_tokens >= len(tokens):
        early_tokens = 0
    early_documents = tokens["doc_id"][early_tokens - 1].as_py() + 1 if early_tokens else 0
    rows = document_hashes(tokens[:early_tokens], documents[:early_documents]).to_pylist()
    rows += document_hashes(tokens[early_tokens:], documents[early_documents:]).to_pylist()
    for number, text in enumerate(texts):
        own = [row for row in rows if row["doc_id"] == number]
        assert sum(row["hash"] for row in own) % int(PRIME) == slow_hash(text)
        assert sum(row["chars"] for row in own) == len(text)
