"""What a physician sees and does: the worklist, the de-identified report and the coding form."""
