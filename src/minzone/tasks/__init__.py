"""What the command line and the page both do between parsing and showing. Messages name the commands' flags."""
