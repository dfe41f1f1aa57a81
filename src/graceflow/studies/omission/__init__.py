"""Complete models: commission, transition and omission errors (Schuh et al.)."""
