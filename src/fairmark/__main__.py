"""`python -m fairmark`."""

from fairmark.cli import main

if __name__ == "__main__":
    main()
