"""A peer group's index, crisis level and relative risk, in hindsight and as known."""
