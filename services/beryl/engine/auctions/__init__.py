"""Paired orders: PRIME, Solicitation, Customer Cross and QCC."""
