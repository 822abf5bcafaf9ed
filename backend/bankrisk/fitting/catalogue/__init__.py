"""One module per family of models. Each defines `MODELS`, and is found without being listed."""
