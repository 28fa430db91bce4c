"""`python -m odrs_checks` is the `odrs` command."""

from odrs_checks.cli.main import main

if __name__ == "__main__":
    main()
