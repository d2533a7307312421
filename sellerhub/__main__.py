"""Lets `python -m sellerhub` run the command line."""

from sellerhub.cli import main

main()
