"""wasteopt"""
