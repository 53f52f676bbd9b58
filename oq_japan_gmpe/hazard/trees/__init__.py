"""The models of a hazard run, each as a logic tree with its IMTs."""
