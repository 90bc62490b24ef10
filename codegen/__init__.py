"""Generates the gRPC stubs, the model's messages and their codec from the protos."""
