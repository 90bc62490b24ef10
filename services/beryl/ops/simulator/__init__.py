"""Runs the cluster's own code on a simulated network, clock and disks, from a seed."""
