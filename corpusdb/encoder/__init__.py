"""The encoder: XLM-R with a linear layer that gives Universal Dependencies tags. It only teaches the fast model.

files.py         where its weights are, and their download
network.py       text to vectors; `pieces.py` and `int8.py` are its parts. Only these need torch.
linear_layer.py  vectors to tags
sampling.py      which sentences it reads
progress.py      how long that will take

`languages/encoder.py` says which languages it knows.
"""
