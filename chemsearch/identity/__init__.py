"""When two molecules are the same: keys, stereo and the looser levels."""
