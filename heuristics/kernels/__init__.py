"""What all compiled code needs: how it is compiled and cached, and random numbers.

May import `model`.
"""
