"""The Ray actors of a cluster, and the services that run in them."""
