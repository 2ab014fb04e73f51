"""Results as Plotly figures, for the report and the web page alike."""
