"""What a CDS spread is made of: Raunig's (2011) panels of banks and non-banks.

A panel is a frame with a row per firm and month, in the paper's units: `firm`, `month` (its first
day), `kind` ("bank" or "nonbank"), `spread` in bp, the one-year physical `pd` in percent, and the
regressors that `forms` names, NaN where unknown.
"""
