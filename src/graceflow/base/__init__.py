"""What every layer needs: errors, notices, progress, seeds and array types."""
