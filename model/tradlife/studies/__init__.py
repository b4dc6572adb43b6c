"""Studies that value a book many times or fit its risks: what-ifs, change, the internal model, calibration."""
