"""A seeded, simulated market of made-up banks, loaded through the real importer."""
