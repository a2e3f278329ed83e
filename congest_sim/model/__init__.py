"""What a program author sees: programs, messages, nodes, containers and the rules they obey."""
