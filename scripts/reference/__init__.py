"""The generated pages of the manual, a module for each kind."""
