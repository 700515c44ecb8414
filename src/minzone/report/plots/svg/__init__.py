"""Drawing a sheet as SVG for a page. A report has hundreds, and Matplotlib takes a tenth of a second for each."""
