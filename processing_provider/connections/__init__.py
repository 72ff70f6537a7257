"""Declaring and reading the parameters of bestconnections."""
