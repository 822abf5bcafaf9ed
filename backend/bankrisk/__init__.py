"""A bank credit-risk monitor.

The supported interface is the command line, the REST API, the file layouts, `bankrisk.client` and
`bankrisk.quant`. The other modules of this package are internal and may change in any release.
"""

__version__ = "0.1.0"
