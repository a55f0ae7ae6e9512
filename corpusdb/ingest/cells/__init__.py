"""Dates and numbers in metadata, as people and spreadsheets spell them.

A cell alone does not say whether 01/03/2020 is in March, or 1,500 is more than two. So each cell is read by every
convention, and all the cells of one column of one file choose among those:

    numbers.py, dates.py   what a cell would mean by each convention
    evidence.py            a tally of a column's cells, by the conventions that they fit
    verdicts.py            from a tally to the column's convention and kind, or to a doubt
    shards.py, sheet.py    those steps for the documents of a load, and for the table of --metadata
"""
