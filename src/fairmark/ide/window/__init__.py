"""The panes in Spyder's window. They hold no model, and show what the session in the kernel sends."""
