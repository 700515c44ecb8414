"""The part in 3-D, coloured by deviation: a viewer for the screen, and still views for paper."""
