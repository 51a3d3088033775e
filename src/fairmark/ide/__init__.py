"""The IDE: `launch` checks the request, `start` and `window` run in Spyder, and the rest in its kernel."""
