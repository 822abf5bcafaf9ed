"""A bank credit-risk monitor.

The supported interface is the command line, the REST API and the file layouts. The modules of
this package are internal and may change in any release.
"""

__version__ = "0.1.0"
