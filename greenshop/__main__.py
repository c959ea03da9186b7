"""`python -m greenshop`."""

from greenshop.cli import main

if __name__ == "__main__":
    main()
