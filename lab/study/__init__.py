"""What to run: settings, presets and planning."""
