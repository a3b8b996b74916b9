"""The benchmark on real bugs. scripts/real-bugs.py runs it, and docs/benchmarks.md explains it."""
