"""Everything that a user is shown or handed: terminal tables, files, charts and Excel workbooks."""
