"""The gRPC face of a cluster. A gateway holds nothing durable, so any number can run."""
