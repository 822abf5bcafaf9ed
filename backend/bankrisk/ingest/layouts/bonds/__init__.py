"""Files of bond terms, trades, yields and credit ratings."""
