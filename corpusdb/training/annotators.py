"""What is learned after the tags: lemmas, and then features. Last, the commonest words are worked out."""

from functools import cache, partial

from corpusdb.methods import Method
from corpusdb.methods.common import carried
from corpusdb.methods.common.model import LearnedModel
from corpusdb.methods.common.tagger import WORD_ANNOTATORS, BaseTagger
from corpusdb.methods.common.training_data import TrainingData


def learn(model: LearnedModel, data: TrainingData, method: Method) -> None:
    """Let each annotator add to a model that its method has just learned.

    None of them changes a tag. So they share one tagger, which works out each form of the sample once.
    """
    shared_tagger = cache(partial(method.Tagger, model))

    def tagger_so_far() -> BaseTagger:
        tagger = shared_tagger()
        tagger.take_up_annotators()
        return tagger

    for annotator in WORD_ANNOTATORS:
        annotator.learn(model, data, tagger_so_far)
    if model.sample is not None and len(model.sample) >= carried.MIN_TOKENS:
        tagger_so_far().carry(model.sample)
