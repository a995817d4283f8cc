"""The things that `smartseat evaluate` can score.

Each `score_NAME(records, settings, learnt, methods)` is given one set of recordings, and yields a
`Score` for each method, or nothing if the set has no reference for it.
"""
