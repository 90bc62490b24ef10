"""The scenario language: short scripts of market activity and what must come of it."""
