"""What do a tag set's tags mean, and how do they compare with those of another?"""
