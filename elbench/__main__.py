"""Lets `python -m elbench` run the command."""

from .cli.main import main

main()
