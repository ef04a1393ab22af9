"""`python -m terrabound` is the `terrabound` command."""

from terrabound.commands.main import main

if __name__ == "__main__":
    main()
