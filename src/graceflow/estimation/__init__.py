"""From solutions to water storage and its errors. Nothing here can see a simulated truth."""
