"""The supported boards, and their bitstreams."""
