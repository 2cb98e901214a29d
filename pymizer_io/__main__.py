"""`python -m pymizer_io` is the `pymizer-io` command."""

from pymizer_io.cli import main

if __name__ == "__main__":
    main()
