"""Our own method: a hidden Markov model, guided by a language pack, teaches a fast five-word linear model.

The first is called the teacher, and the second the student. Only the student is kept for tagging. `learner.py` goes
through the five stages of learning, whose parts are in `learning/`; `tagger.py` tags. The other modules are what both
share (`vocabulary`, `features`, `layout`, `weights`), or parts of the tagger.
"""
