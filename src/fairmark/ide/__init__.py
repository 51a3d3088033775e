"""The modelx IDE: `launch` checks the request, `start` and `workbench` run in Spyder, and `session` in its kernel."""
