"""The search under any rules. It passes through plans that break limits, at prices that adapt."""
