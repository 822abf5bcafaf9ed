"""Declaring, planning, running and recording fits. It knows no one model."""
