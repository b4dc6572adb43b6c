"""``python -m tradlife``: the command line, for when Python's Scripts folder is not on the PATH."""

from tradlife.cli import main

if __name__ == "__main__":
    main()
