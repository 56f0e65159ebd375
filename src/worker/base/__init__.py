"""What every other part needs: the channel to docheck, and safe use of the standard library."""
