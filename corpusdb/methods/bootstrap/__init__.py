"""Zhao and Marcus (2011): find function words and affixes by their diversity, then tag with no pack at all."""
