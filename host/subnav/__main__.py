"""`python -m subnav` is the `subnav` command."""

from subnav.cli import main

main()
