"""Missions with planted truth: a source of tracks, like a reader."""
