"""The compiled code: the step that defines dispatch, and the loop that takes designs through time.

Start with `records.py`, which says what a step is given, and then read `step.py`. `lanes.py`
explains how their Python becomes machine code.

Compiled code may use nothing of Skerry's from outside this folder, since the cache is keyed on it.
"""
