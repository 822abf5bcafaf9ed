"""What users do, the same from the command line and over REST."""
