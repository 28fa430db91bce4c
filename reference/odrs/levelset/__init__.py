"""Level-set rounding (Section 4): the algorithms, and their exact laws."""
