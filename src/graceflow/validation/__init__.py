"""Tests and scores of estimates and of their error bars."""
