import numpy as np
import pyarrow as pa
from hypothesis import given
from hypothesis import strategies as st

from corpusdb.languages.pack import Pack
from corpusdb.text.hashing import BASE, PRIME, document_hashes
from corpusdb.text.tokeniser import Tokeniser


@given(st.lists(st.text(max_size=40), min_size=1, max_size=4), st.integers(0, 20))
def test_the_parts_of_a_document_add_up_to_the_polynomial_of_its_characters(texts, cut):
    doc_ids = np.arange(len(texts))
    tokens, before = Tokeniser(Pack("en").tokeniser)(pa.array(texts), doc_ids)
    documents = pa.table({"doc_id": doc_ids, "space_before": before})
    early = tokens["doc_id"][cut - 1].as_py() + 1 if 0 < cut < len(tokens) else 0
    cut *= early > 0
    rows = document_hashes(tokens[:cut], documents[:early]).to_pylist()
    rows += document_hashes(tokens[cut:], documents[early:]).to_pylist()
    for number, text in enumerate(texts):
        terms = [(int.from_bytes(c.encode()) + 1) * pow(int(BASE), n, int(PRIME)) for n, c in enumerate(text)]
        own = [row for row in rows if row["doc_id"] == number]
        assert sum(row["hash"] for row in own) % int(PRIME) == sum(terms) % int(PRIME)
        assert sum(row["chars"] for row in own) == len(text)
