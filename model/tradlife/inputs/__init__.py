"""Reading and checking what users give us: workbooks, policy files, curves and regimes."""
