"""The settings, declared once: the checks, the default config and the table of keys derive from them."""
