"""The `graceflow` command."""
