"""One module per fit: it reads inputs, calls `quant` and hands back estimates."""
