"""The functions behind the public names of `greenshop`.

May import `report` and all four other folders.
"""
