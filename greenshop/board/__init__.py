"""The planning board: a web server and its page. Only the command `serve` is public.

May import the public names of `greenshop`, and nothing else of it.
"""
