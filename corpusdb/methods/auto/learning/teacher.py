"""Stages 3 and 4: a trigram hidden Markov model learns its transitions, then cautiously revises the open words.

Both stages are passes of expectation maximisation (EM). Left to itself, EM raises the likelihood by drifting away from
parts of speech. So the lexicon is frozen at first, and afterwards the prior always outweighs the evidence.

A pass takes the sample's parts side by side, and adds up their counts in order.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np
import polars as pl

from corpusdb.languages.grammar import Grammar
from corpusdb.methods.auto.learning.factors import Part, WeighedTokens
from corpusdb.methods.common.prior import Prior, normalised
from corpusdb.methods.common.threads import in_threads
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

R = TypeVar("R")


@dataclass
class _Estimates:
    """What the teacher now thinks of a part's tokens."""

    part: Part
    beliefs: Array  # float32, per cell: P(state | word)
    posteriors: Array  # float32, per cell: P(state | sentence)

    def entry_counts(self, entries: int) -> Array:
        """The sum of the posteriors, for each of so many entries."""
        return np.bincount(self.part.lattice.entries, weights=self.posteriors, minlength=entries)


class _Counts(NamedTuple):
    """What a pass expects of one part."""

    entries: Array
    trigrams: Array
    log_likelihood: float


class Teacher:
    """The hidden Markov model, with the sample that it learns from. The last state of `transitions` is the edge.

    An entry is a word with one of its possible states, and so a cell of the lattice `by_word`.
    """

    def __init__(self, grammar: Grammar, prior: Prior, tokens: WeighedTokens, workers: int) -> None:
        """Start from the prior and the token factors alone, with no transition learned."""
        self.grammar = grammar
        self.workers = workers
        self.by_word = tokens.by_word
        self.is_fixed = prior.is_fixed
        self.token_count = len(tokens.words)
        self.word_counts = np.bincount(tokens.words, minlength=len(prior.words))
        self.scores: list[float] = []  # the log score per token in each pass

        self.prior = (self.by_word.gather(prior.plain) + self.by_word.gather(prior.capital)).astype(np.float32)
        self.lexicon = self.prior  # per entry, P(state | word); only the choice between rivals changes it
        self.estimates = list(in_threads(self._first_estimates, tokens.parts, workers))
        self.entry_counts = np.zeros(len(self.lexicon))  # the sum of the posteriors
        for counts in self._in_each_part(partial(_Estimates.entry_counts, entries=len(self.lexicon))):
            self.entry_counts += counts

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
            self._expect(revise=self._leave_one_out())
            self._estimate_transitions()

    def learned_lexicon(self) -> Array:
        """P(state | word) as [word, state]: each word's expected counts, with its entry as one more token."""
        by_word = self.by_word
        counts = self.entry_counts * by_word.per_cell(self.word_counts >= MIN_EVIDENCE) + self.lexicon
        totals = np.add.reduceat(counts, by_word.cell_offsets[:-1])
        lexicon = np.zeros((len(totals), len(self.grammar.states)))
        lexicon.put(by_word.entries, counts / by_word.per_cell(totals))
        return lexicon

    def labels(self) -> Array:
        """Each token's posterior, as [token, tag]."""
        tags = len(self.grammar.tags)
        labels = np.zeros((self.token_count, tags), np.float32)

        def add_up(estimates: _Estimates) -> None:
            part = estimates.part
            rows = part.lattice.per_cell(part.first_token + np.arange(len(part.words)))
            columns = self.grammar.tag_of_state.take(part.lattice.states)
            np.add.at(labels.ravel(), rows * tags + columns, estimates.posteriors)

        list(self._in_each_part(add_up))
        return labels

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

    def _in_each_part(self, work: Callable[[_Estimates], R]) -> Iterator[R]:
        return in_threads(work, self.estimates, self.workers)

    def _first_estimates(self, part: Part) -> _Estimates:
        beliefs = part.lattice.gather(self.lexicon)
        return _Estimates(part, beliefs, posteriors=part.lattice.normalised(beliefs * part.factors))

    def _expect(self, revise: Callable[[_Estimates], None] | None = None) -> None:
        """The expectation step. By Bayes's rule, P(word | state) is proportional to P(state | word) / P(state).

        If there is a way to `revise` a part's beliefs, that comes first.
        """
        state_shares = self._state_shares().astype(np.float32)

        def count(estimates: _Estimates) -> _Counts:
            if revise:
                revise(estimates)
            lattice = estimates.part.lattice
            emissions = estimates.beliefs * estimates.part.factors / state_shares.take(lattice.states) + TINY
            expected = lattice.forward_backward(emissions, self.transitions)
            estimates.posteriors = expected.posteriors
            return _Counts(estimates.entry_counts(len(self.lexicon)), expected.counts, expected.log_likelihood)

        self.entry_counts = np.zeros_like(self.entry_counts)
        self.trigram_counts = np.zeros_like(self.trigram_counts)
        log_likelihood = 0.0
        for counts in self._in_each_part(count):
            self.entry_counts += counts.entries
            self.trigram_counts += counts.trigrams
            log_likelihood += counts.log_likelihood
        self.scores.append(log_likelihood / self.token_count)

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
        counts = np.bincount(self.by_word.states, weights=self.entry_counts, minlength=len(self.grammar.states))
        return normalised(counts + 1)

    def _leave_one_out(self) -> Callable[[_Estimates], None]:
        """A way to revise beliefs: a token's come from the lexicon and the word's other tokens, never from itself."""
        # The others weigh tokens - 1, and the lexicon tokens + PRIOR_WEIGHT.
        tokens = self.word_counts
        total = 2 * tokens - 1 + PRIOR_WEIGHT
        per_other_token = self.by_word.per_cell(np.where(self.is_fixed, 0, 1 / total).astype(np.float32))
        lexicon_share = np.where(self.is_fixed, 1, (tokens + PRIOR_WEIGHT) / total).astype(np.float32)
        from_lexicon = self.by_word.per_cell(lexicon_share) * self.lexicon
        in_all_tokens = self.entry_counts.astype(np.float32)

        def revise(estimates: _Estimates) -> None:
            lattice = estimates.part.lattice
            in_other_tokens = np.maximum(lattice.gather(in_all_tokens) - estimates.posteriors, 0)
            estimates.beliefs = in_other_tokens * lattice.gather(per_other_token) + lattice.gather(from_lexicon)

        return revise

    def _choose_between_rivals(self) -> None:
        """Share each word's probability anew between the pack's two rival sets of states.

        Few words are often both noun and adjective, so all of a word's contexts vote on which it is.
        """
        by_word = self.by_word
        first_states, second_states = self.grammar.rivals
        first = by_word.total(self.prior, first_states).astype(np.float64) + TINY
        second = by_word.total(self.prior, second_states).astype(np.float64) + TINY
        weaker = np.minimum(first, second)
        both = first + second

        log_likelihoods = sum(self._in_each_part(partial(self._rival_log_likelihoods, both / first, both / second)))
        damping = np.minimum(1, MAX_RIVAL_EVIDENCE / np.maximum(self.word_counts, 1))
        scores = log_likelihoods * damping + np.log([first, BOTH_RIVALS * weaker, second])
        first_share = (softmax(scores.T) * RIVAL_SHARES).sum(1)

        is_contested = (weaker > 2 * TINY) & ~self.is_fixed
        self.lexicon = self.prior.copy()
        for states, factors in [
            (first_states, first_share * both / first),
            (second_states, (1 - first_share) * both / second),
        ]:
            is_scaled = states.take(by_word.states) & by_word.per_cell(is_contested)
            self.lexicon *= np.where(is_scaled, by_word.per_cell(factors), 1)

    def _rival_log_likelihoods(self, first_gain: Array, second_gain: Array, estimates: _Estimates) -> Array:
        """[hypothesis, word]: how well each of `RIVAL_SHARES` fits the word's contexts in one part.

        The gains are, per word, the factors that would give a rival the prior probability of both.
        """
        words = estimates.part.words
        lattice = estimates.part.lattice
        first_states, second_states = self.grammar.rivals
        from_context = lattice.normalised(estimates.posteriors / (estimates.beliefs + TINY))
        joint = lattice.gather(self.prior) * from_context
        of_first = lattice.total(joint, first_states)
        of_second = lattice.total(joint, second_states)
        of_others = np.maximum(lattice.total(joint) - of_first - of_second, TINY)

        if_first = of_first * first_gain.take(words)
        if_second = of_second * second_gain.take(words)
        by_hypothesis = []
        for share in RIVAL_SHARES:
            per_token = np.log(of_others + share * if_first + (1 - share) * if_second)
            by_hypothesis.append(np.bincount(words, weights=per_token, minlength=len(first_gain)))
        return np.stack(by_hypothesis)
