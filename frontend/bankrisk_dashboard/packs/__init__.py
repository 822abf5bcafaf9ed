"""Chart packs: named, ordered reports of the charts of other pages."""
