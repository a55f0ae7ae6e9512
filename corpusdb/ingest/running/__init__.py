"""The main job, `run`: load, train if need be, and tag.

run.py           the job, for one corpus
by_language.py   the same for a feed
models.py        which model tags a corpus, and whether it must be trained
first_sample.py  what a first run learns from
"""
