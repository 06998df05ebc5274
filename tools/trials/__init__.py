"""The fault drill and the load test. Each starts a service of its own on loopback; see docs/reliability.md."""
