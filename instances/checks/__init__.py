"""One checker per problem: plain code that shares nothing with any solver."""
