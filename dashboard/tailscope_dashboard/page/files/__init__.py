"""A window's files: uploading them, keeping them in the browser, and bringing them back."""
