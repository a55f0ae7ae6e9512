"""A transformation rule, and the text file in which people edit rules."""

import re
from typing import NamedTuple

from corpusdb.errors import InputError
from corpusdb.methods.common.lexicons import split_tags
from corpusdb.text.smallfiles import read_lines

# A rule's context is one of these templates with a value, such as PREVWORD = the.
PREVWORD = "PREVWORD"
NEXTWORD = "NEXTWORD"
PREVTAG = "PREVTAG"
NEXTTAG = "NEXTTAG"
TEMPLATES = (PREVWORD, NEXTWORD, PREVTAG, NEXTTAG)
WORD_TEMPLATES = (PREVWORD, NEXTWORD)

FILE_HEADER = "# A rule a line, in the order of learning: CONTEXT = WORD OR TAG : TAG|TAG -> TAG\n"
_NOTATION = re.compile(
    rf"(?P<template>{'|'.join(TEMPLATES)})\s*=\s*(?P<value>.+?)\s+:\s+(?P<from_tags>\S.*?)\s*(?:->|→)\s*(?P<tag>\S+)",
    re.IGNORECASE,
)


class Rule(NamedTuple):
    """Where the context holds, a word whose tags are exactly `from_tags` keeps only `tag`."""

    template: str
    value: str  # a word in lower case, or a tag
    from_tags: str  # an ambiguity class
    tag: str

    @property
    def context(self) -> str:
        return f"{self.template} = {self.value}"

    def __str__(self) -> str:
        # Some tag sets have | in their tags; a space then separates them.
        tags = self.from_tags if "|" in self.from_tags else self.from_tags.replace(" ", "|")
        return f"{self.context} : {tags} -> {self.tag}"


def read_rules(path: str, tags: list[str]) -> list[Rule]:
    """Read a file of rules, as `corpusdb rules export` writes it. They may use only the given tags."""
    rules = []
    line_of_condition: dict[tuple[str, str], int] = {}
    for number, line in enumerate(read_lines(path), 1):
        if not line.strip() or line.startswith("#"):
            continue
        rule = _parse_rule(line, tags)
        if rule is None:
            raise InputError(path, number, "not a rule. Write it like: PREVTAG = DET : N|V -> N")
        if mistake := _mistake_in(rule, tags):
            raise InputError(path, number, mistake)
        first_line = line_of_condition.setdefault((rule.context, rule.from_tags), number)
        if first_line != number:
            raise InputError(path, number, f"line {first_line} has the same context and tags. Remove one of the two.")
        rules.append(rule)
    return rules


def _parse_rule(line: str, tags: list[str]) -> Rule | None:
    found = _NOTATION.fullmatch(line.strip())
    if not found:
        return None
    template = found["template"].upper()
    from_tags = split_tags(found["from_tags"], separator="|", known=tags)
    return Rule(
        template=template,
        value=found["value"].lower() if template in WORD_TEMPLATES else found["value"],
        from_tags=" ".join(sorted(from_tags)),
        tag=found["tag"],
    )


def _mistake_in(rule: Rule, tags: list[str]) -> str | None:
    from_tags = rule.from_tags.split()
    named_tags = set(from_tags)
    if rule.template not in WORD_TEMPLATES:
        named_tags.add(rule.value)
    if unknown_tags := named_tags - set(tags):
        return f'the lexicon has no tag "{min(unknown_tags)}". Use the --lexicon that the rules were made with.'
    if rule.tag not in from_tags or len(from_tags) < 2:
        return "a rule keeps one of two or more tags. Put that tag on both sides of the arrow."
    return None
