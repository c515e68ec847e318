"""The paper's study of search effort: its layouts, its metric and its figures."""
