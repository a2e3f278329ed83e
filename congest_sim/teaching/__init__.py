"""For those who write their own programs: starters, stepping and checking."""
