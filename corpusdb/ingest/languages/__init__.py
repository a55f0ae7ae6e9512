"""Each document's language, and sorting a feed's documents by it.

texts.py    getting a file's texts before they are tokenised
labels.py   the languages that a column of the input gives
sorting.py  on a worker: each document's language, and a batch for each language
foreign.py  what is said of documents in other languages than their corpus's
"""
