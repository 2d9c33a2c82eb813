"""Users' own recordings. A file passes through four steps, each of which imports only later ones.

`find` turns a source into sessions. When one is read, `formats` makes a `Signal` of each of its
files, `clean` puts them in order and joins them, and `label` gives the trials. A check that
protects a score belongs in the last two, so that no format can lack it.
"""
