"""What release 0.1.0 promised: its interface still works, and what it stored opens whole.

The fixtures in `0.1.0/` are synthetic. `stock_0_1_0.py` made them once, with that release's own
code, and they are never remade or edited: when a test here fails, mend the product.
"""
