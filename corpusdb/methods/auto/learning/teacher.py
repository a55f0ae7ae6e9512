"""Stages 3 and 4: a trigram hidden Markov model learns its transitions, then cautiously revises the open words.

Both stages are passes of expectation maximisation (EM). Left to itself, EM raises the likelihood by drifting away from
parts of speech. So the lexicon is frozen at first, and afterwards the prior always outweighs the evidence.
"""

import numpy as np
import polars as pl

from corpusdb.languages.grammar import Grammar
from corpusdb.methods.auto.learning.factors import WeighedTokens
from corpusdb.methods.common.prior import Prior, normalised
from corpusdb.native.arrays import Array, softmax
from corpusdb.text.sentences import EDGE

TRANSITION_PASSES = 4
LEXICON_PASSES = 3

BANNED_SHARE = 0.01  # what is left of a transition that the pack rules out
SENTENCE_ENDS = 0.06  # per token, before anything is counted
# Pseudo-counts with which trigrams back off to bigrams, and bigrams to unigrams.
BIGRAM_WEIGHT = 200
UNIGRAM_WEIGHT = 5

PRIOR_WEIGHT = 3  # a word's prior weighs this many tokens more than all its evidence
MIN_EVIDENCE = 5  # tokens, below which a word's entry does not follow its own posteriors
# Three hypotheses about a word: it is of the first rival, of both, or of the second. Each is the first rival's share.
RIVAL_SHARES = np.array([0.995, 0.5, 0.02])
BOTH_RIVALS = 0.1  # how likely "both" is beforehand, beside the less likely rival
MAX_RIVAL_EVIDENCE = 20  # the tokens after which more add nothing
TINY = 1e-12
FOREIGN = "X"


class Teacher:
    """The hidden Markov model, with the sample that it learns from. The last state of `transitions` is the edge."""

    def __init__(self, grammar: Grammar, prior: Prior, tokens: WeighedTokens) -> None:
        """Start from the prior and the token factors alone, with no transition learned."""
        self.grammar = grammar
        self.prior = prior
        self.words = tokens.words
        self.lattice = tokens.lattice
        self.factors = tokens.factors
        self.word_counts = np.bincount(self.words, minlength=len(prior.words))
        self.scores: list[float] = []  # the log score per token in each pass

        self.lexicon = prior.probabilities  # [word, state]; only the choice between rivals changes it
        self.beliefs = self.lattice.from_matrix(self.lexicon)  # per cell, P(state | word)
        self.posteriors = self.lattice.normalised(self.beliefs * self.factors)  # per cell, P(state | sentence)

        self.ban_factors = np.where(grammar.banned, BANNED_SHARE, 1.0)  # [state, next state]
        size = len(self.ban_factors)
        self.trigram_counts = np.zeros((size, size, size))
        # At first a state follows any other as often as it occurs, unless the pack bans that.
        bigrams = normalised(np.append(self._state_shares(), SENTENCE_ENDS) * self.ban_factors)
        self.transitions = np.tile(bigrams, (size, 1, 1))  # P(c | a, b) as [a, b, c]

    def learn_transitions(self) -> None:
        """Stage 3."""
        for _ in range(TRANSITION_PASSES):
            self._expect()
            self._estimate_transitions()

    def learn_lexicon(self) -> None:
        """Stage 4. The transitions go on learning too."""
        for _ in range(LEXICON_PASSES):
            if self.grammar.rivals:
                self._choose_between_rivals()
            self._revise_beliefs()
            self._expect()
            self._estimate_transitions()

    def learned_lexicon(self) -> Array:
        """P(state | word) as [word, state]: each word's expected counts, with its entry as one more token."""
        has_evidence = self.word_counts >= MIN_EVIDENCE
        return normalised(self._expected_counts() * has_evidence[:, None] + self.lexicon)

    def labels(self) -> Array:
        """Each token's posterior, as [token, tag]."""
        by_tag = [
            self.lattice.total(self.posteriors, states=self.grammar.tag_of_state == tag)
            for tag in range(len(self.grammar.tags))
        ]
        return np.stack(by_tag, axis=1)

    def transitions_table(self) -> pl.DataFrame:
        """The trigrams that are expected at least once."""
        names = pl.Series([*self.grammar.states, EDGE])
        before, previous, state = np.nonzero(self.trigram_counts >= 1)
        return pl.DataFrame(
            {
                "before": names.gather(before),
                "previous": names.gather(previous),
                "state": names.gather(state),
                "probability": self.transitions[before, previous, state],
                "support": self.trigram_counts[before, previous, state],
            }
        )

    def _expect(self) -> None:
        """The expectation step. By Bayes's rule, P(word | state) is proportional to P(state | word) / P(state)."""
        state_shares = self._state_shares().astype(np.float32)
        emissions = self.beliefs * self.factors / state_shares[self.lattice.states] + TINY
        expected = self.lattice.forward_backward(emissions, self.transitions)
        self.posteriors = expected.posteriors
        self.trigram_counts = expected.counts
        self.scores.append(expected.log_likelihood / len(self.words))

    def _estimate_transitions(self) -> None:
        """The maximisation step, with each order smoothed by the one below."""
        counts = self.trigram_counts
        unigrams = normalised(counts.sum((0, 1)) + 1)
        bigrams = normalised((counts.sum(0) + UNIGRAM_WEIGHT * unigrams) * self.ban_factors)
        self.transitions = normalised(counts * self.ban_factors + BIGRAM_WEIGHT * bigrams)
        self._give_foreign_words_no_syntax(unigrams)

    def _give_foreign_words_no_syntax(self, unigrams: Array) -> None:
        """Make the states of the tag X as likely in one place as in another, except after each other.

        Few words belong to them, and nearly any may. Left free, EM makes them the states of whatever fits nowhere else,
        such as the "course" of "of course".
        """
        is_foreign = np.append(np.array(self.grammar.state_tags) == FOREIGN, False)
        to_foreign = self.transitions[:, :, is_foreign]
        to_foreign[:, ~is_foreign] = unigrams[is_foreign]
        self.transitions[:, is_foreign] = unigrams
        self.transitions[:, :, is_foreign] = to_foreign
        self.transitions = normalised(self.transitions)

    def _state_shares(self) -> Array:
        """P(state)."""
        counts = np.bincount(self.lattice.states, weights=self.posteriors, minlength=len(self.grammar.states))
        return normalised(counts + 1)

    def _expected_counts(self) -> Array:
        """[word, state]: the sum of the posteriors."""
        counts = np.bincount(self.lattice.entries, weights=self.posteriors, minlength=self.lexicon.size)
        return counts.astype(np.float32).reshape(self.lexicon.shape)

    def _revise_beliefs(self) -> None:
        """Leave-one-out: a token's belief comes from the lexicon and the word's other tokens, never from itself."""
        lattice = self.lattice
        tokens = lattice.per_cell(self.word_counts.astype(np.float32)[self.words])
        in_lexicon = lattice.from_matrix(self.lexicon)
        in_other_tokens = np.maximum(lattice.from_matrix(self._expected_counts()) - self.posteriors, 0)
        # The others weigh tokens - 1, and the lexicon tokens + PRIOR_WEIGHT.
        revised = (in_other_tokens + (tokens + PRIOR_WEIGHT) * in_lexicon) / (2 * tokens - 1 + PRIOR_WEIGHT)
        is_fixed = lattice.per_cell(self.prior.is_fixed[self.words])
        self.beliefs = np.where(is_fixed, in_lexicon, revised)

    def _choose_between_rivals(self) -> None:
        """Share each word's probability anew between the pack's two rival sets of states.

        Few words are often both noun and adjective, so all of a word's contexts vote on which it is.
        """
        first_states, second_states = self.grammar.rivals
        self.lexicon = self.prior.probabilities
        first = self.lexicon[:, first_states].sum(1) + TINY
        second = self.lexicon[:, second_states].sum(1) + TINY
        weaker = np.minimum(first, second)

        scores = self._rival_log_likelihoods(first, second)
        scores += np.log(np.stack([first, BOTH_RIVALS * weaker, second], axis=1))
        hypotheses = softmax(scores)
        first_share = (hypotheses * RIVAL_SHARES).sum(1)

        is_contested = (weaker > 2 * TINY) & ~self.prior.is_fixed
        both = first + second
        self.lexicon[:, first_states] *= np.where(is_contested, first_share * both / first, 1)[:, None]
        self.lexicon[:, second_states] *= np.where(is_contested, (1 - first_share) * both / second, 1)[:, None]

    def _rival_log_likelihoods(self, first: Array, second: Array) -> Array:
        """[word, hypothesis]: how well each of `RIVAL_SHARES` fits the word's contexts.

        `first` and `second` are each word's probabilities of the two rivals in the lexicon.
        """
        lattice = self.lattice
        first_states, second_states = self.grammar.rivals
        from_context = lattice.normalised(self.posteriors / (self.beliefs + TINY))
        joint = lattice.from_matrix(self.lexicon) * from_context
        of_first = lattice.total(joint, first_states)
        of_second = lattice.total(joint, second_states)
        of_others = np.maximum(lattice.total(joint) - of_first - of_second, TINY)

        # Per token, what a rival would contribute if it had the probability of both.
        both = first + second
        if_first = of_first * (both / first)[self.words]
        if_second = of_second * (both / second)[self.words]
        by_hypothesis = []
        for share in RIVAL_SHARES:
            per_token = np.log(of_others + share * if_first + (1 - share) * if_second)
            by_hypothesis.append(np.bincount(self.words, weights=per_token, minlength=len(both)))
        damping = np.minimum(1, MAX_RIVAL_EVIDENCE / np.maximum(self.word_counts, 1))
        return np.stack(by_hypothesis, axis=1) * damping[:, None]
