"""Markets without a cluster: the embedded exchange, scenarios and simulated participants."""
