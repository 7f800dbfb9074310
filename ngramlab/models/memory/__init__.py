"""Memory beyond the window: what the text so far says about its next word."""
