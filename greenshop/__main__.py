"""`python -m greenshop`."""

from greenshop.cli import main

main()
