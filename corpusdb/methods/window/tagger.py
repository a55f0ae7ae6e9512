"""Tagging a text (section 4): each token's tag is the decision for the window around it."""

from corpusdb.methods.common.model import LearnedModel
from corpusdb.methods.common.tagger import BaseTagger, Candidates, Tagging
from corpusdb.methods.window.decision import Decider
from corpusdb.methods.window.machine import Machine
from corpusdb.text.sentences import Sentences


class Tagger(BaseTagger):
    def __init__(self, model: LearnedModel) -> None:
        super().__init__(model)
        self.decider = Decider(model)

    def tag(self, text: Sentences) -> Tagging:
        windows = self.decider.classes.windows(self.decider.size, text)
        return self.decider.decide(windows)

    def candidates(self, text: Sentences) -> Candidates:
        return self.decider.classes.lookup.classify(text).candidates()

    def machine(self, memory: int) -> Machine:
        return Machine.of(self.decider, memory)
