import polars as pl
import pyarrow as pa

from corpusdb.methods.common import lexicons
from corpusdb.methods.common.ambiguity.encoding import ClassEncoder, ClassTags, membership
from corpusdb.methods.common.ambiguity.lookup import ClassLookup
from corpusdb.store.columns import READINGS
from corpusdb.text.sentences import Sentences


def make_lookup(**settings):
    return ClassLookup(
        entries=lexicons.entries_of({"the": ["D"], "run": ["V", "N"], "cat": ["N"]}),
        open_tags=["A", "N"],
        guesses=pl.DataFrame({"pattern": ["ly$"], "tags": ["R"]}),
        rewrites=pl.DataFrame({"ending": ["s"], "root_ending": [""], "root_tag": ["V"], "tag": ["V"]}),
        **settings,
    )


def classify(lookup, text):
    """Each token's class and stage."""
    found = lookup.classify(text)
    return list(zip(found.classes.gather(found.rows), found.stages.gather(found.rows), strict=True))


def test_the_first_stage_that_knows_a_word_gives_its_class():
    assert classify(make_lookup(), Sentences.of_lists([["run", "runs", "cats", "oddly"]])) == [
        ("N V", "lexicon"),
        ("V", "morphology"),
        ("A N", "open class"),  # its root is no verb
        ("R", "guesser"),
    ]


def test_only_a_sentences_first_word_is_tried_in_lower_case_unless_case_is_folded():
    text = Sentences.of_lists([["The", "The"]])
    assert classify(make_lookup(), text) == [("D", "lexicon"), ("A N", "open class")]
    assert classify(make_lookup(folds_case=True), text) == [("D", "lexicon"), ("D", "lexicon")]


def test_readings_come_first_without_the_tags_that_training_never_saw():
    text = Sentences.of_lists([["run", "run", "run"]])
    text.input_columns[READINGS] = pa.array(["run<V>/run<new>", "run<new>", None])
    expected = [("V", "analyser"), ("A N", "open class"), ("N V", "lexicon")]
    assert classify(make_lookup(uses_readings=True), text) == expected


def test_a_class_that_is_not_listed_is_encoded_as_its_largest_subset():
    encoder = ClassEncoder(make_lookup(), ["D", "D N V", "V"])
    assert encoder.encode(Sentences.of_lists([["the", "run"]])).tolist() == [0, 2]


def test_the_tags_of_all_classes_are_listed_end_to_end():
    class_tags = ClassTags.of(membership(["N V", "", "D"], ["D", "N", "V"]))
    assert class_tags.offsets.tolist() == [0, 2, 2, 3]
    assert class_tags.tags.tolist() == [1, 2, 0]
