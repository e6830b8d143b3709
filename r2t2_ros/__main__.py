"""`python -m r2t2_ros` is the `r2t2` command."""

from .cli import main

main()
