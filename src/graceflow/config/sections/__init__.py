"""One section of settings for each stage or study."""
