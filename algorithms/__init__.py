"""The bundled algorithms. They use only the simulator's public API, as a student's would."""
