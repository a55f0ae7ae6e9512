"""The rules' contexts as bits, so that the kernel follows 64 steps of them with a few operations (Shift-And).

Each step of a context has a bit. Reading a sentence from the left, the bit is set after a token if the context matches
up to that step: the token is the step's word and the bit below was set, or the step may skip the token and its own bit
was set. For `mit ADJ* NOUN _`, with the first step's bit on the right:

                 mit    dem(skipped)    Hund    bellt
    bits after   01     01              10      00          so the rule holds at "bellt"

The right side is read from the right in the same way. A rule's last steps on both sides share a place, which is the
rule's own bit. A mask is a Python integer here, of which the kernel gets 64 bits at a time.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from corpusdb.languages.features.rules import Member, Rule, Step, WordSet
from corpusdb.methods.common.features import kernel
from corpusdb.methods.common.features.endings import Endings, tails_of
from corpusdb.native.arrays import Array
from corpusdb.tagsets.features import Bundle
from corpusdb.text.sentences import EDGE


class _Test(NamedTuple):
    """The bits that a word sets by being one member of a set."""

    member: Member
    bits: int


class Contexts:
    """Numbers the rules' bits, and gives a word its masks: `kernel.MASKS` of them, end to end in one integer."""

    def __init__(self, rules: list[Rule]) -> None:
        """Give each step of each rule its bit, and note which words set it."""
        self.rules = dict(zip(_rule_bits(rules), rules, strict=True))  # by their bits
        self.blocks = max(self.rules, default=0) // kernel.BLOCK + 1
        self._tests: dict[tuple[str | None, str], list[_Test]] = defaultdict(list)  # by a member's tag and ending
        self._negated = 0  # the bits of the sets that hold any word but their members
        starts = [0, 0]  # on each side, the bits of the first steps
        sideless = [0, 0]  # and those of the rules that have no steps there
        for bit, rule in self.rules.items():
            self._add_set(rule.own, kernel.OWN, bit)
            for side, steps in (kernel.LEFT, rule.left), (kernel.RIGHT, rule.right):
                self._add_steps(steps, side, last_bit=bit)
                if steps:
                    starts[side] |= 1 << bit - len(steps) + 1
                else:
                    sideless[side] |= 1 << bit
        self.endings = Endings(ending for _, ending in self._tests)

        self.starts = self.in_blocks(starts)[:, :, 0].copy()  # [side, block]
        self.sideless = self.in_blocks(sideless)[:, :, 0].copy()
        [self.edge] = self.in_blocks([self._negated ^ _union(self._tests[EDGE, ""])], kernel.MASKS)

    def _add_steps(self, steps: list[Step], side: int, last_bit: int) -> None:
        for bit, step in enumerate(steps, last_bit - len(steps) + 1):
            self._add_set(step.wanted, kernel.WANTED + side, bit)
            self._add_set(step.skipped, kernel.SKIPPED + side, bit)

    def _add_set(self, words: WordSet, mask: int, bit: int) -> None:
        bits = 1 << mask * self.blocks * kernel.BLOCK + bit
        if words.is_negated:
            self._negated |= bits
        for member in words.members:
            tests = self._tests[member.tag, member.ending]
            same = next((number for number, test in enumerate(tests) if test.member == member), None)
            if same is None:
                tests.append(_Test(member, bits))
            else:
                tests[same] = _Test(member, tests[same].bits | bits)

    def masks_of(self, tag: str, ending: str, features: Bundle) -> int:
        """Those of a word, given its longest ending and its likeliest reading."""
        tests = [test for tail in tails_of(ending) for key in (tag, None) for test in self._tests.get((key, tail), ())]
        return self._negated ^ _union([test for test in tests if test.member.features.items() <= features.items()])

    def without_rules(self, masks: int, rule_bits: int) -> int:
        """A word's masks, changed so that some rules do not apply to it."""
        return masks & ~(rule_bits << kernel.OWN * self.blocks * kernel.BLOCK)

    def in_blocks(self, rows: list[int], masks: int = 1) -> Array:
        """Integers that hold so many masks each, as uint64 [row, block, mask]."""
        size = masks * self.blocks * kernel.BLOCK // 8
        as_bytes = b"".join(bits.to_bytes(size, "little") for bits in rows)
        return np.frombuffer(as_bytes, "<u8").reshape(len(rows), masks, self.blocks).transpose(0, 2, 1).copy()


def _union(tests: list[_Test]) -> int:
    bits = 0
    for test in tests:
        bits |= test.bits
    return bits


def _rule_bits(rules: list[Rule]) -> list[int]:
    """Each rule's own bit. Below it there is room for its other steps, in the same block."""
    bits = []
    used = 0
    for rule in rules:
        size = max(1, len(rule.left), len(rule.right))
        if used % kernel.BLOCK + size > kernel.BLOCK:
            used += -used % kernel.BLOCK
        used += size
        bits.append(used - 1)
    return bits
