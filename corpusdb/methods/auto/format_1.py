"""All that only the models in a warehouse of format 1 need. They go on tagging as they did."""

from dataclasses import replace

from corpusdb.methods.auto.vocabulary import with_all_columns
from corpusdb.methods.common.model import LearnedModel
from corpusdb.text.casing import places_with
from corpusdb.text.sentences import Sentences


def upgraded(model: LearnedModel) -> LearnedModel:
    """A model with what later ones have: every column of the vocabulary, and the setting `reads_headlines`.

    The table `states` may still be missing, as it is from any model with no pack.
    """
    tables = model.tables | {"vocabulary": with_all_columns(model.tables["vocabulary"])}
    settings = {"reads_headlines": False} | model.settings
    return replace(model, tables=tables, settings=settings)


def with_its_places(text: Sentences) -> Sentences:
    """The text as such a model was taught to read it: a word after a speaker's dash is not initial."""
    return replace(text, places=places_with(text, dashes=[]))
