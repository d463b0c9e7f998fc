"""The compiled forms of the shared layer. They load Numba, so they are imported on first use."""
