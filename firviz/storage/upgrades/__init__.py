"""Turn what earlier releases stored into today's formats, as it is opened.

No code outside this package knows an older format.
"""
