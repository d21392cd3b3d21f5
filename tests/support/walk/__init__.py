"""The random walk: every way to light a lamp, mixed with every way to be stopped or misled.

It checks little by itself. It tells the referee what the user means to light, and the referee judges.
"""
