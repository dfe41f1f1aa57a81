"""Covariances as objects that answer questions, behind one interface."""
