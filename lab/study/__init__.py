"""Studies: their definition, the driver and its back ends, and the results folder."""
