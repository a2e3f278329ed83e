"""The network that runs stages and keeps the ledger, and its back ends."""
