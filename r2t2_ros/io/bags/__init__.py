"""Private. Bags as files of messages. `sync/bag.py` makes frame sets of them."""
