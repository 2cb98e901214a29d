"""What an extension's equations are given, and how they are recorded for the compiled loop."""
