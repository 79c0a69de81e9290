"""Users' arithmetic, read by an allow-list into a tree. No text is ever run as Python.

This loads no numerical library, so that a config's numbers can be read at once.
"""
