"""Annealer topologies, and ways to lay a problem out on one."""
