"""Making the runs of a study: the driver, its workers, the cluster and the progress bar."""
