"""The input tables of studies and analyses: how they are declared, read and written."""
