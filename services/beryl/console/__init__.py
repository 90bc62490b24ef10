"""The web console: the market, the Member Firm Portal, and the operator's screen."""
