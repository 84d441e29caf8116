"""What is being analysed and with which settings, apart from any page."""
