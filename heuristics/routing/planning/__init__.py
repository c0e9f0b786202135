"""The route search under the rules on a whole plan: few changes, territories and even days."""
