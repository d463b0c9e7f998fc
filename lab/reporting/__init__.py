"""From a results folder to the model of the `report` package."""
