"""The failover protocol, with no I/O and no clock: frames and ticks in, frames and claims out."""
