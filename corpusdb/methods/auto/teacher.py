"""Stages 3 and 4: a trigram hidden Markov model learns its transitions, then cautiously revises the open words."""

import numpy as np

from corpusdb.languages.grammar import Grammar
from corpusdb.methods.auto.factors import token_factors
from corpusdb.methods.common.lattice import Lattice
from corpusdb.methods.common.prior import Prior, normalised
from corpusdb.native.arrays import Array
from corpusdb.text.sentences import Sentences, index_in

TRANSITION_PASSES, LEXICON_PASSES = 4, 3
BAN = 0.01  # what is left of a transition that the pack rules out
BIGRAM_WEIGHT, UNIGRAM_WEIGHT = 200, 5  # pseudo-counts with which each order backs off to the next
SENTENCE_ENDS = 0.06  # per token, before anything is counted
PRIOR_WEIGHT = 3  # a word's prior weighs this many tokens more than all its evidence: undamped, EM drifts away
RIVAL_SHARES = np.array([0.995, 0.5, 0.02])  # a word is of the first rival, of both, or of the second
BOTH_RIVALS, RIVAL_EVIDENCE = 0.1, 20  # the prior of "both", and the tokens after which more add nothing
MIN_EVIDENCE = 5  # tokens, below which a word's entry does not follow its own posteriors
TINY = 1e-12


class Teacher:
    def __init__(self, grammar: Grammar, prior: Prior, text: Sentences) -> None:
        self.grammar, self.prior = grammar, prior
        self.words = index_in(text.words, prior.words["word"])[text.ids]
        self.occurrences = np.bincount(self.words, minlength=len(prior.words))
        self.lexicon = prior.probabilities
        self.lattice = Lattice.of(self.lexicon, self.words, text.sentence_offsets)
        self.factors = token_factors(grammar, prior, text, self.words, self.lattice)
        self.beliefs = self.lexicon.ravel()[self.lattice.entries]  # per cell, P(state | word)
        self.posteriors = self.lattice.normalised(self.beliefs * self.factors)
        self.scores: list[float] = []
        self.bans = np.where(grammar.banned, BAN, 1.0)
        self.counts = np.zeros((len(self.bans),) * 3)
        self.transitions = normalised(np.append(self._state_shares(), SENTENCE_ENDS) * self.bans) + self.counts

    def learn_transitions(self) -> None:
        for _ in range(TRANSITION_PASSES):
            self._pass()

    def learn_lexicon(self) -> None:
        for _ in range(LEXICON_PASSES):
            if self.grammar.rivals:
                self._choose_between_rivals()
            self._revise_beliefs()
            self._pass()

    def entries(self) -> Array:
        """The learned P(state | word), as [word, state]."""
        return normalised(self._expected() * (self.occurrences >= MIN_EVIDENCE)[:, None] + self.lexicon)

    def labels(self) -> Array:
        """Each token's posterior, as [token, tag]."""
        of_tag = (self.grammar.tag_of_state == tag for tag in range(len(self.grammar.tags)))
        return np.stack([self.lattice.total(self.posteriors, states) for states in of_tag], axis=1)

    def _pass(self) -> None:
        emissions = self.beliefs * self.factors / self._state_shares().astype(np.float32)[self.lattice.states] + TINY
        self.posteriors, self.counts, score = self.lattice.forward_backward(emissions, self.transitions)
        self.scores.append(score / len(self.words))
        unigrams = normalised(self.counts.sum((0, 1)) + 1)
        bigrams = normalised((self.counts.sum(0) + UNIGRAM_WEIGHT * unigrams) * self.bans)
        self.transitions = normalised(self.counts * self.bans + BIGRAM_WEIGHT * bigrams)

    def _state_shares(self) -> Array:
        return normalised(np.bincount(self.lattice.states, self.posteriors, len(self.grammar.states)) + 1)

    def _expected(self) -> Array:
        counts = np.bincount(self.lattice.entries, self.posteriors, self.lexicon.size)
        return counts.astype(np.float32).reshape(self.lexicon.shape)

    def _revise_beliefs(self) -> None:
        """Leave-one-out: a token's belief comes from the prior and the word's other tokens, never from itself."""
        lattice, n = self.lattice, self.lattice.per_cell(self.occurrences.astype(np.float32)[self.words])
        given = self.lexicon.ravel()[lattice.entries]
        others = np.maximum(self._expected().ravel()[lattice.entries] - self.posteriors, 0)
        revised = (others + (n + PRIOR_WEIGHT) * given) / (2 * n - 1 + PRIOR_WEIGHT)
        self.beliefs = np.where(lattice.per_cell(self.prior.is_fixed[self.words]), given, revised)

    def _choose_between_rivals(self) -> None:
        """Few words are often both noun and adjective, so all of a word's contexts vote on which it is."""
        lattice, self.lexicon = self.lattice, self.prior.probabilities
        masses = [self.lexicon[:, side].sum(1) + TINY for side in self.grammar.rivals]
        both = masses[0] + masses[1]
        joint = self.lexicon.ravel()[lattice.entries] * lattice.normalised(self.posteriors / (self.beliefs + TINY))
        parts = [lattice.total(joint, side) for side in self.grammar.rivals]
        rest = np.maximum(lattice.total(joint) - parts[0] - parts[1], TINY)
        first, second = (part * (both / mass)[self.words] for part, mass in zip(parts, masses, strict=True))
        votes = [np.bincount(self.words, np.log(rest + s * first + (1 - s) * second), len(both)) for s in RIVAL_SHARES]
        scores = np.stack(votes, 1) * np.minimum(1, RIVAL_EVIDENCE / np.maximum(self.occurrences, 1))[:, None]
        scores += np.log(np.stack([masses[0], BOTH_RIVALS * np.minimum(*masses), masses[1]], 1))
        share = (normalised(np.exp(scores - scores.max(1, keepdims=True))) * RIVAL_SHARES).sum(1)
        contested = (np.minimum(*masses) > 2 * TINY) & ~self.prior.is_fixed
        for side, mass, won in zip(self.grammar.rivals, masses, (share, 1 - share), strict=True):
            self.lexicon[:, side] *= np.where(contested, won * both / mass, 1)[:, None]
