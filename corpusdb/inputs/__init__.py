"""Where input comes from: finding files, knowing them again, and opening them."""
