"""One module per kind of data. Each defines `files(market)`, and is found without being listed.

A part may also define `settings(market)`: by model, the settings that suit the demo's story.
"""
