"""What every other part needs: the channel to docheck, and safe ways to the standard library."""
